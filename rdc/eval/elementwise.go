package eval

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

var floatFunctions = map[prim.Kind]func(float64) float64{
	prim.Neg:     func(x float64) float64 { return -x },
	prim.Abs:     math.Abs,
	prim.Sign:    sign[float64],
	prim.Sqrt:    math.Sqrt,
	prim.Exp:     math.Exp,
	prim.Log:     math.Log,
	prim.Tanh:    math.Tanh,
	prim.Sigmoid: func(x float64) float64 { return 1 / (1 + math.Exp(-x)) },
	prim.Erf:     math.Erf,
	prim.Erfc:    math.Erfc,
	prim.Expm1:   math.Expm1,
	prim.Log1p:   math.Log1p,
	prim.Sin:     math.Sin,
	prim.Cos:     math.Cos,
	prim.Floor:   math.Floor,
	prim.Round:   math.RoundToEven,
}

var intFunctions = map[prim.Kind]func(int64) int64{
	prim.Neg:  func(x int64) int64 { return -x },
	prim.Abs:  func(x int64) int64 { return max(x, -x) },
	prim.Sign: sign[int64],
	prim.Not:  func(x int64) int64 { return 1 - x },
}

// vectorOperators are the commonest, without a call for each element.
var vectorOperators = map[prim.Kind]func(out, x, y []float64) []float64{
	prim.Add: floats.AddTo,
	prim.Sub: floats.SubTo,
	prim.Mul: floats.MulTo,
	prim.Div: floats.DivTo,
}

var floatOperators = map[prim.Kind]func(x, y float64) float64{
	prim.Add:     func(x, y float64) float64 { return x + y },
	prim.Pow:     math.Pow,
	prim.Rem:     math.Mod,
	prim.Atan2:   math.Atan2,
	prim.Maximum: func(x, y float64) float64 { return max(x, y) },
	prim.Minimum: func(x, y float64) float64 { return min(x, y) },
}

var intOperators = map[prim.Kind]func(x, y int64) int64{
	prim.Add: func(x, y int64) int64 { return x + y },
	prim.Sub: func(x, y int64) int64 { return x - y },
	prim.Mul: func(x, y int64) int64 { return x * y },
	prim.Div: func(x, y int64) int64 {
		if y == 0 {
			return 0
		}
		return x / y
	},
	prim.Rem: func(x, y int64) int64 {
		if y == 0 {
			return 0
		}
		return x % y
	},
	prim.Maximum: func(x, y int64) int64 { return max(x, y) },
	prim.Minimum: func(x, y int64) int64 { return min(x, y) },
	prim.And:     func(x, y int64) int64 { return x & y },
	prim.Or:      func(x, y int64) int64 { return x | y },
}

func elementwise(kind prim.Kind, in []rdc.Array, t rdc.Type) (rdc.Array, error) {
	out := rdc.NewArray(t)
	x, y := in[0], in[len(in)-1]
	float := x.Type.DType.IsFloat()
	switch {
	case kind == prim.Equal || kind == prim.Less || kind == prim.LessEqual:
		compare(kind, out.Ints, x.Floats, y.Floats)
		compare(kind, out.Ints, x.Ints, y.Ints)
	case float && vectorOperators[kind] != nil:
		vectorOperators[kind](out.Floats, x.Floats, y.Floats)
	case float && floatFunctions[kind] != nil:
		apply(out.Floats, x.Floats, floatFunctions[kind])
	case float && floatOperators[kind] != nil:
		combine(out.Floats, x.Floats, y.Floats, floatOperators[kind])
	case intFunctions[kind] != nil:
		apply(out.Ints, x.Ints, intFunctions[kind])
	case intOperators[kind] != nil:
		combine(out.Ints, x.Ints, y.Ints, intOperators[kind])
	default:
		return out, fmt.Errorf("the interpreter has no %s for %v", kind, x.Type.DType)
	}
	return wrap(out), nil
}

type number interface{ float64 | int64 }

func apply[To, From any](out []To, x []From, f func(From) To) {
	for i := range x {
		out[i] = f(x[i])
	}
}

func combine[To, From number](out []To, x, y []From, f func(x, y From) To) {
	for i := range x {
		out[i] = f(x[i], y[i])
	}
}

func compare[T number](kind prim.Kind, out []int64, x, y []T) {
	onEqual, onLess := kind != prim.Less, kind != prim.Equal
	combine(out, x, y, func(x, y T) int64 { return bit(onEqual && x == y || onLess && x < y) })
}

func bit(set bool) int64 {
	if set {
		return 1
	}
	return 0
}

func sign[T number](x T) T {
	switch {
	case x > 0:
		return 1
	case x < 0:
		return -1
	}
	return x
}

// wrap brings I32 elements back into their range, in place.
func wrap(a rdc.Array) rdc.Array {
	if a.Type.DType == rdc.I32 {
		apply(a.Ints, a.Ints, func(x int64) int64 { return int64(int32(x)) })
	}
	return a
}

func cast(x rdc.Array, t rdc.Type) rdc.Array {
	out := rdc.NewArray(t)
	switch {
	case t.DType.IsFloat():
		copy(out.Floats, x.Floats)
		apply(out.Floats, x.Ints, func(x int64) float64 { return float64(x) })
	case t.DType == rdc.Bool:
		apply(out.Ints, x.Floats, func(x float64) int64 { return bit(x != 0) })
		apply(out.Ints, x.Ints, func(x int64) int64 { return bit(x != 0) })
	default:
		copy(out.Ints, x.Ints)
		apply(out.Ints, x.Floats, func(x float64) int64 { return saturate(x, t.DType) })
	}
	return wrap(out)
}

// limits returns the least and greatest value of an integer type.
func limits(d rdc.DType) (least, greatest int64) {
	if d == rdc.I32 {
		return math.MinInt32, math.MaxInt32
	}
	return math.MinInt64, math.MaxInt64
}

func saturate(x float64, d rdc.DType) int64 {
	switch least, greatest := limits(d); {
	case math.IsNaN(x):
		return 0
	case x <= float64(least):
		return least
	case x >= float64(greatest):
		return greatest
	}
	return int64(x)
}

func choose(condition, x, y rdc.Array) rdc.Array {
	out := rdc.NewArray(x.Type)
	chooseInto(out.Floats, condition.Ints, x.Floats, y.Floats)
	chooseInto(out.Ints, condition.Ints, x.Ints, y.Ints)
	return out
}

func chooseInto[T number](out []T, condition []int64, x, y []T) {
	for i := range out {
		out[i] = [2]T{y[i], x[i]}[condition[i]&1]
	}
}

func flush(x rdc.Array) rdc.Array {
	smallest := 0x1p-1022
	if x.Type.DType == rdc.F32 {
		smallest = 0x1p-126
	}
	out := rdc.NewArray(x.Type)
	apply(out.Floats, x.Floats, func(x float64) float64 {
		if math.Abs(x) < smallest {
			return 0
		}
		return x
	})
	return out
}
