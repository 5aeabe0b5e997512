// Package formula says how each kernel computes its result, once for every element
// type and instruction set, in the language of package vector.
//
// An elementwise formula gives the same bits on AVX2, AVX-512 and NEON, apart from
// which NaN it returns. Its polynomials come from the program in ./fit.
package formula

import (
	"math"
	"slices"
	"sync"

	"github.com/rdcc/rdcc/runtime/internal/vector"
)

//go:generate go run ./fit

type value = vector.Value

// Formula is one operation on arguments of particular types.
type Formula struct {
	Name
	Result vector.Type
	Args   []vector.Type
	// Apply computes the result. That of a reduction combines two partial results.
	Apply func(x ...value) value
	// Identity is where a reduction starts, and is nil for other operations.
	Identity vector.Operand
	// Updates says that Apply takes the result's old value before the arguments.
	Updates bool
	isWide  bool // it needs lanes of 8 bytes, whatever its types
}

// Name identifies a kernel.
type Name struct {
	Op string
	// Type is that of the last argument. A cast has its result's type in Op, as
	// in "to_f32". A pooling kernel has the type of its floats.
	Type vector.Type
}

// LaneSize is the size of the lanes on which the formula works: that of its widest type.
func (f *Formula) LaneSize() int {
	if f.isWide {
		return 8
	}
	size := max(4, f.Result.Size())
	for _, t := range f.Args {
		size = max(size, t.Size())
	}
	return size
}

// Find returns the formula of a kernel, or nil if it has only a portable form.
func Find(name Name) *Formula { return byName()[name] }

var byName = sync.OnceValue(func() map[Name]*Formula {
	index := map[Name]*Formula{}
	for _, f := range All() {
		index[f.Name] = f
	}
	return index
})

var (
	floats   = []vector.Type{vector.F32, vector.F64}
	numbers  = []vector.Type{vector.F32, vector.F64, vector.I32, vector.I64}
	elements = []vector.Type{vector.F32, vector.F64, vector.I32, vector.I64, vector.Bool}
)

// All lists every formula.
func All() []*Formula {
	var all []*Formula
	for _, t := range elements {
		all = append(all, unary("copy", t, func(x value) value { return x }), selection(t))
		for _, to := range elements {
			if to != t {
				all = append(all, cast(to, t))
			}
		}
	}
	for _, t := range numbers {
		all = append(all, ofNumbers(t)...)
	}
	for _, t := range floats {
		all = slices.Concat(all, ofFloats(t), pooling(t))
	}
	return append(all,
		unary("not", vector.Bool, value.Not), binary("and", vector.Bool, value.And), binary("or", vector.Bool, value.Or),
		divideInt32("div", func(_, _, quotient value) value { return quotient }),
		divideInt32("rem", func(x, y, quotient value) value { return x.SubProduct(quotient, y) }),
		random(vector.I64, 64), random(vector.F32, 24), random(vector.F64, 53))
}

func ofNumbers(t vector.Type) []*Formula {
	var lowest, highest vector.Operand = math.Inf(-1), math.Inf(1)
	if t.Kind() == vector.Int {
		lowest, highest = integerRange(t)
	}
	return []*Formula{
		unary("neg", t, value.Neg),
		unary("abs", t, value.Abs),
		unary("sign", t, sign),
		binary("add", t, value.Add),
		binary("sub", t, value.Sub),
		binary("mul", t, value.Mul),
		binary("max", t, value.Max),
		binary("min", t, value.Min),
		comparison("equal", t, value.Equal),
		comparison("less", t, value.Less),
		comparison("less_equal", t, value.LessEqual),
		reduction("reduce_sum", t, value.Add, 0),
		reduction("reduce_max", t, value.Max, lowest),
		reduction("reduce_min", t, value.Min, highest),
	}
}

func ofFloats(t vector.Type) []*Formula {
	list := []*Formula{unary("flush", t, flush), binary("div", t, value.Div)}
	for _, f := range Functions {
		if f.Vector != nil {
			list = append(list, unary(f.Name, t, f.Vector))
		}
	}
	for _, f := range BinaryFunctions {
		if f.Vector != nil {
			list = append(list, binary(f.Name, t, f.Vector))
		}
	}
	return list
}

func unary(op string, t vector.Type, f func(value) value) *Formula {
	apply := func(x ...value) value { return f(x[0]) }
	return &Formula{Name: Name{op, t}, Result: t, Args: []vector.Type{t}, Apply: apply}
}

// binary takes a function of two values, or a method whose operand may be any.
func binary[Y any](op string, t vector.Type, f func(value, Y) value) *Formula {
	apply := func(x ...value) value { return f(x[0], any(x[1]).(Y)) }
	return &Formula{Name: Name{op, t}, Result: t, Args: []vector.Type{t, t}, Apply: apply}
}

func comparison(op string, t vector.Type, compare func(value, vector.Operand) value) *Formula {
	f := binary(op, t, compare)
	f.Result = vector.Bool
	return f
}

func reduction(op string, t vector.Type, combine func(value, vector.Operand) value, identity vector.Operand) *Formula {
	f := binary(op, t, combine)
	f.Args, f.Identity = f.Args[:1], identity
	return f
}

func selection(t vector.Type) *Formula {
	apply := func(x ...value) value { return x[0].Select(x[1], x[2]) }
	return &Formula{Name: Name{"select", t}, Result: t, Args: []vector.Type{vector.Bool, t, t}, Apply: apply}
}
