package rdc

import (
	"errors"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	defineUnary(prim.Not, booleans, nil)
	defineBinary(prim.And, booleans, nil)
	defineBinary(prim.Or, booleans, nil)
	signature[prim.Equal] = generator{arity: 2, elementwise: true, infer: comparing(anything)}
	signature[prim.Less] = generator{arity: 2, elementwise: true, infer: comparing(numbers)}
	signature[prim.LessEqual] = generator{arity: 2, elementwise: true, infer: comparing(numbers)}
	signature[prim.Select] = generator{arity: 3, elementwise: true, infer: inferSelect, reverse: func(r reversal) []Value {
		return values(Value{}, Select(r.in[0], r.dz, 0), Select(r.in[0], 0, r.dz))
	}}
	signature[prim.Cast] = generator{arity: 1, elementwise: true, infer: inferCast, reverse: func(r reversal) []Value { return values(Cast(r.dz, r.x.DType())) }}
}

func comparing(d domain) inferRule {
	return func(op *Op, in []Type) ([]Type, error) {
		_, err := alike(d)(op, in)
		return []Type{Bool.Of(in[0].Shape...)}, err
	}
}

// Not returns the logical negation of x.
func Not(x Value) Value { return unary(prim.Not, x) }

// And returns true where both x and y are.
func And(x, y Value) Value { return binaryOp(prim.And, x, y) }

// Or returns true where either x or y is.
func Or(x, y Value) Value { return binaryOp(prim.Or, x, y) }

// Equal returns x == y.
func Equal[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Equal, x, y) }

// NotEqual returns x != y.
func NotEqual[X, Y Operand](x X, y Y) Value { return Not(Equal(x, y)) }

// Less returns x < y.
func Less[X, Y Operand](x X, y Y) Value { return binaryOp(prim.Less, x, y) }

// LessEqual returns x <= y.
func LessEqual[X, Y Operand](x X, y Y) Value { return binaryOp(prim.LessEqual, x, y) }

// Greater returns x > y.
func Greater[X, Y Operand](x X, y Y) Value { return Less(y, x) }

// GreaterEqual returns x >= y.
func GreaterEqual[X, Y Operand](x X, y Y) Value { return LessEqual(y, x) }

func inferSelect(op *Op, in []Type) ([]Type, error) {
	if !in[0].Equal(Bool.Of(in[1].Shape...)) {
		return nil, errors.New("the condition must be boolean and of the choices' shape")
	}
	return alike(anything)(op, in[1:])
}

// Select returns x where the condition is true and y elsewhere. If both are
// plain numbers the result is F32.
func Select[X, Y Operand](condition Value, x X, y Y) Value {
	a, b := liftPair(x, y)
	if a.b == nil && b.b == nil {
		like := condition.b.Full(F32.Of(), 0)
		a, b = lift(x, like), lift(y, like)
	}
	return apply(&Op{Kind: prim.Select}, broadcastAll("select", condition, a, b)...)
}

func inferCast(op *Op, in []Type) ([]Type, error) { return result(op.Type.DType, in[0].Shape...) }

// Cast converts x's elements. A float becomes an integer by truncation,
// saturating, with 0 for NaN. Anything but zero becomes true.
func Cast(x Value, to DType) Value {
	if x.DType() == to {
		return x
	}
	return apply(&Op{Kind: prim.Cast, Type: to.Of()}, x)
}
