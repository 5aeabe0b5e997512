package export

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// These formulas stand for the elementwise primitives that ONNX lacks, or leaves
// undefined at some values. They keep rdcc's results at signed zeros, infinities
// and NaN. Where a result may be -0 it is the last operand of a Select, since ONNX
// Runtime keeps the sign only there.

// elementwise returns the zero Value for a primitive that is written as it is.
func elementwise(op *rdc.Op, in []rdc.Value) rdc.Value {
	x, y := in[0], in[len(in)-1]
	isFloat := x.DType().IsFloat()
	switch {
	case op.Kind == prim.Atan2:
		return atan2(x, y)
	case op.Kind == prim.Sign && isFloat:
		return rdc.Select(rdc.Less(0, rdc.Abs(x)), rdc.Sign(x), x)
	case op.Kind == prim.Cast && isFloat && (op.Type.DType == rdc.I32 || op.Type.DType == rdc.I64):
		return saturatingCast(x, op.Type.DType)
	case op.Kind == prim.Div && !isFloat: // runtimes fail on a division by 0
		return rdc.Select(rdc.Equal(y, 0), y, rdc.Div(x, oneForZero(y)))
	case op.Kind == prim.Rem && !isFloat: // and take a remainder in floats, which loses digits
		return rdc.Select(rdc.Equal(y, 0), y, rdc.Sub(x, rdc.Mul(y, rdc.Div(x, oneForZero(y)))))
	case op.Kind == prim.Select && y.DType() == rdc.Bool:
		return rdc.Or(rdc.And(x, in[1]), rdc.And(rdc.Not(x), y))
	case direct[op.Kind] == "":
		return rdc.Primitive{Kind: op.Kind}.Decompose(in...)
	}
	return rdc.Value{}
}

func oneForZero(x rdc.Value) rdc.Value { return rdc.Select(rdc.Equal(x, 0), 1, x) }

// signOf is -1 or 1 by the sign bit. Only the reciprocal shows that of a zero.
func signOf(x rdc.Value) rdc.Value {
	isNegative := rdc.Less(rdc.Add(x, rdc.Div(1, x)), 0)
	one := x.Builder().Full(x.DType().Of(), 1)
	return rdc.Select(isNegative, rdc.Neg(one), one)
}

// atan2 finds the angle in the first quadrant, and reflects it by the two signs.
func atan2(y, x rdc.Value) rdc.Value {
	signY, signX := signOf(y), signOf(x)
	height, width := rdc.Mul(y, signY), rdc.Mul(x, signX)
	// The quotient alone is NaN for two zeros and for two infinities.
	atOrigin := rdc.Equal(rdc.Add(height, width), 0)
	bothInfinite := rdc.And(rdc.Equal(height, math.Inf(1)), rdc.Equal(width, math.Inf(1)))
	slope := rdc.Select(bothInfinite, 1, rdc.Div(height, rdc.Select(atOrigin, 1, width)))
	angle := rdc.Atan(slope)
	return rdc.Mul(signY, rdc.Select(rdc.Less(signX, 0), rdc.Sub(math.Pi, angle), angle))
}

// saturatingCast gives 0 for a NaN, and the nearest limit for a float that is out of range.
func saturatingCast(x rdc.Value, to rdc.DType) rdc.Value {
	least := int64(math.MinInt64)
	if to == rdc.I32 {
		least = math.MinInt32
	}
	limit := func(n int64) rdc.Value { return x.Builder().ConstArray(rdc.Array{Type: to.Of(), Ints: []int64{n}}) }
	bound := -float64(least)
	within := rdc.Cast(rdc.Select(rdc.Less(rdc.Abs(x), bound), x, 0), to)
	return rdc.Select(rdc.LessEqual(bound, x), limit(^least), rdc.Select(rdc.LessEqual(x, -bound), limit(least), within))
}
