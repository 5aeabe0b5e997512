package main

import "math"

// mapKernel computes each element from the same element of its arguments.
type mapKernel struct {
	op string
	// types has a letter for the result and for each argument: f for float32,
	// i for int32 and b for bool.
	types string
	body  func(b *block, x []*vec) *vec
}

func ofOne(f func(*block, *vec) *vec) func(*block, []*vec) *vec {
	return func(b *block, x []*vec) *vec { return f(b, x[0]) }
}

func ofTwo(f func(*block, *vec, *vec) *vec) func(*block, []*vec) *vec {
	return func(b *block, x []*vec) *vec { return f(b, x[0], x[1]) }
}

func just(op vecOp) func(*block, []*vec) *vec {
	return func(b *block, x []*vec) *vec { return b.do(op, x...) }
}

func unchanged(_ *block, x []*vec) *vec { return x[0] }

func indicator(b *block, m *vec) *vec { return b.choose(m, b.number(1), b.number(0)) }

var mapKernels = []mapKernel{
	{"copy", "ff", unchanged},
	{"copy", "ii", unchanged},
	{"neg", "ff", ofOne((*block).neg)},
	{"abs", "ff", ofOne((*block).abs)},
	{"sign", "ff", ofOne((*block).sign)},
	{"flush", "ff", ofOne((*block).flush)},
	{"sqrt", "ff", just(vecSqrt)},
	{"exp", "ff", ofOne((*block).exp)},
	{"log", "ff", ofOne((*block).log)},
	{"tanh", "ff", ofOne((*block).tanh)},
	{"sigmoid", "ff", ofOne((*block).sigmoid)},
	{"erf", "ff", ofOne((*block).erf)},
	{"to_f32", "fi", just(vecFromInt)},
	{"to_f32", "fb", ofOne(indicator)},
	{"not", "bb", func(b *block, x []*vec) *vec { return b.do(vecEqual, indicator(b, x[0]), b.number(0)) }},

	{"add", "fff", just(vecAdd)},
	{"sub", "fff", just(vecSub)},
	{"mul", "fff", just(vecMul)},
	{"div", "fff", just(vecDiv)},
	{"max", "fff", ofTwo((*block).max)},
	{"min", "fff", ofTwo((*block).min)},
	{"and", "bbb", just(vecBoth)},
	{"or", "bbb", just(vecEither)},
	{"equal", "bff", just(vecEqual)},
	{"equal", "bii", just(vecEqualInt)},
	{"less", "bff", just(vecLess)},
	{"less_equal", "bff", just(vecLessEqual)},
	{"select", "fbff", just(vecChoose)},
}

// poolKernels take a position within a window as their last argument, a scalar.
var poolKernels = []mapKernel{
	{"mark_larger", "iffi", func(b *block, x []*vec) *vec {
		old := b.record(vecLoad, 0)
		marked := b.choose(b.do(vecLessEqual, x[0], x[1]), old, x[2])
		return b.choose(b.do(vecEqual, x[1], x[1]), marked, old)
	}},
	{"take_marked", "ffii", func(b *block, x []*vec) *vec {
		return b.choose(b.do(vecEqualInt, x[1], x[2]), x[0], b.record(vecLoad, 0))
	}},
	{"keep_marked", "ffii", keepMarked},
	{"add_marked", "ffii", func(b *block, x []*vec) *vec { return b.add(b.record(vecLoad, 0), keepMarked(b, x)) }},
}

func keepMarked(b *block, x []*vec) *vec {
	return b.choose(b.do(vecEqualInt, x[1], x[2]), x[0], b.number(0))
}

// foldKernel reduces each row of float32 to one element.
type foldKernel struct {
	op       string
	identity float64
	combine  func(b *block, x, y *vec) *vec
}

var foldKernels = []foldKernel{
	{"reduce_sum", 0, (*block).add},
	{"reduce_max", math.Inf(-1), (*block).max},
	{"reduce_min", math.Inf(1), (*block).min},
}

// forms lists the ways in which a kernel's operands may lie, a letter for each:
// v for a vector along the row, s for a scalar that repeats.
func (k mapKernel) forms() []string {
	forms := []string{"v"}
	for _, t := range k.types[1:] {
		var longer []string
		for _, f := range forms {
			if longer = append(longer, f+"v"); t != 'b' {
				longer = append(longer, f+"s")
			}
		}
		forms = longer
	}
	// An operation on scalars alone is itself computed as a scalar.
	if last := len(forms) - 1; k.op != "copy" && forms[last][1] == 's' {
		return forms[:last]
	}
	return forms
}
