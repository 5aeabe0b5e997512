package rewrite

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/fuse"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Simplify folds constants, applies the identities that IEEE arithmetic obeys,
// and does elementwise work before a broadcast and not after it.
func Simplify(d *rdc.Diagram) (*rdc.Diagram, error) { return d.Rewrite(simplify) }

// A law returns a better way to compute an operation, or an invalid value.
type law func(op *rdc.Op, in []rdc.Value) rdc.Value

func simplify(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
	return firstOf(b, op, in, mergeViews, sliceOfConcat, identities, beforeBroadcast, fold)
}

// firstOf applies the first law that fits an operation, or else keeps it.
func firstOf(b *rdc.Builder, op *rdc.Op, in []rdc.Value, laws ...law) []rdc.Value {
	if len(in) > 0 {
		for _, law := range laws {
			if v := law(op, in); v.Valid() {
				return []rdc.Value{v}
			}
		}
	}
	return b.Apply(op, in...)
}

// madeBy returns the operation and first operand of v, if that is of the given kind.
func madeBy(kind prim.Kind, v rdc.Value) (*rdc.Op, rdc.Value) {
	if op, in := v.Origin(); op != nil && op.Kind == kind {
		if len(in) == 0 {
			return op, rdc.Value{}
		}
		return op, in[0]
	}
	return nil, rdc.Value{}
}

// mergeViews turns two rearrangements of one kind into one.
func mergeViews(op *rdc.Op, in []rdc.Value) rdc.Value {
	inner, x := madeBy(op.Kind, in[0])
	switch {
	case inner == nil:
	case op.Kind == prim.Reshape:
		return rdc.Reshape(x, op.Type.Shape...)
	case op.Kind == prim.Broadcast:
		return rdc.Broadcast(x, op.Type.Shape...)
	case op.Kind == prim.Transpose:
		order := make([]int, len(op.Axes))
		for i, axis := range op.Axes {
			order[i] = inner.Axes[axis]
		}
		return rdc.Transpose(x, order...)
	}
	return rdc.Value{}
}

// maxSearchedParts keeps the slices of a long concatenation from costing quadratic time.
const maxSearchedParts = 1024

// sliceOfConcat slices just the part that holds all the elements, if one does.
func sliceOfConcat(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Slice || op.Step != 1 {
		return rdc.Value{}
	}
	concat, parts := in[0].Origin()
	if concat == nil || concat.Kind != prim.Concat || concat.Axes[0] != op.Axes[0] || len(parts) > maxSearchedParts {
		return rdc.Value{}
	}
	axis, start := op.Axes[0], op.Start
	for _, part := range parts {
		if start >= 0 && start+op.Count <= part.Dim(axis) {
			return rdc.Slice(part, axis, start, start+op.Count)
		}
		start -= part.Dim(axis)
	}
	return rdc.Value{}
}

// uniform returns the float that every element of v is known to be.
func uniform(v rdc.Value) (float64, bool) {
	if op, x := madeBy(prim.Broadcast, v); op != nil {
		v = x
	}
	if op, _ := madeBy(prim.Const, v); op != nil && len(op.Value.Floats) == 1 {
		return op.Value.Floats[0], true
	}
	return 0, false
}

func is(v rdc.Value, want float64) bool {
	x, ok := uniform(v)
	return ok && math.Float64bits(x) == math.Float64bits(want)
}

// identities has no x+0, since -0+0 is +0, and no x·0, since Inf·0 is NaN.
func identities(op *rdc.Op, in []rdc.Value) rdc.Value {
	x, y := in[0], in[len(in)-1]
	switch kind := op.Kind; {
	case kind == prim.StopGradient,
		kind == prim.Sub && is(y, 0),
		(kind == prim.Mul || kind == prim.Div || kind == prim.Pow) && is(y, 1):
		return x
	case kind == prim.Mul && is(x, 1):
		return y
	case kind == prim.Pow && is(y, 2):
		return rdc.Square(x)
	case kind == prim.Neg, kind == prim.Not:
		_, original := madeBy(kind, x)
		return original
	case kind == prim.Div:
		// The reciprocal of a power of two is exact, if it is in range.
		c, _ := uniform(y)
		if fraction, exponent := math.Frexp(c); math.Abs(fraction) == 0.5 && max(exponent, -exponent) < 126 {
			return rdc.Mul(x, 1/c)
		}
	}
	return rdc.Value{}
}

// beforeBroadcast shrinks an elementwise operation along the axes on which all
// its operands are broadcast.
func beforeBroadcast(op *rdc.Op, in []rdc.Value) rdc.Value {
	if !fuse.IsElementwise(op.Kind) {
		return rdc.Value{}
	}
	var shape []int
	small := make([]rdc.Value, len(in))
	for i, v := range in {
		if _, small[i] = madeBy(prim.Broadcast, v); !small[i].Valid() {
			return rdc.Value{}
		}
		if i == 0 {
			shape = small[0].Shape()
		}
		for axis, n := range small[i].Shape() {
			if n != 1 {
				shape[axis] = n
			}
		}
	}
	if slices.Equal(shape, in[0].Shape()) || in[0].Type().Size() == 0 {
		return rdc.Value{}
	}
	for i, v := range small {
		small[i] = rdc.Broadcast(v, shape...)
	}
	results := simplify(in[0].Builder(), op, small)
	if len(results) == 0 {
		return rdc.Value{}
	}
	return rdc.Broadcast(results[0], in[0].Shape()...)
}

// maxFolded bounds the constants that fold reads and makes, and so its time.
const maxFolded = 256

// fold interprets an operation on small constants. One that fails is left to
// fail when it runs.
func fold(op *rdc.Op, in []rdc.Value) rdc.Value {
	// A broadcast is free as a view, and hides that a constant is uniform once folded.
	if op.Kind == prim.Broadcast {
		return rdc.Value{}
	}
	var arrays []rdc.Array
	for _, v := range in {
		c, _ := madeBy(prim.Const, v)
		if c == nil || c.Value.Type.Size() > maxFolded {
			return rdc.Value{}
		}
		arrays = append(arrays, *c.Value)
	}
	if op.Kind == prim.Reshape {
		arrays[0].Type.Shape = op.Type.Shape
		return in[0].Builder().ConstArray(arrays[0])
	}
	b := rdc.NewBuilder()
	operands := make([]rdc.Value, len(in))
	for i, a := range arrays {
		operands[i] = b.Input("", a.Type)
	}
	results := b.Apply(op, operands...)
	if len(results) != 1 || results[0].Type().Size() > maxFolded {
		return rdc.Value{}
	}
	d, err := b.Build(results...)
	if err == nil {
		arrays, err = eval.Run(d, arrays...)
	}
	if err != nil {
		return rdc.Value{}
	}
	return in[0].Builder().ConstArray(arrays[0])
}
