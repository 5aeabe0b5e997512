package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// Operand is a [Value] or a plain number. A number takes the element type of
// the value beside it; at least one operand of a call must be a value.
type Operand interface{ Value | float64 | int }

// lift turns an operand into a value of like's builder and element type.
func lift(x any, like Value) Value {
	switch x := x.(type) {
	case float64:
		return like.b.Full(like.DType().Of(), x)
	case int:
		if !like.DType().IsFloat() {
			return like.b.ConstArray(Array{Type: like.DType().Of(), Ints: []int64{int64(x)}})
		}
		return lift(float64(x), like)
	}
	return x.(Value)
}

// liftPair lifts two operands, each to the type of the other.
func liftPair(x, y any) (Value, Value) {
	like, ok := x.(Value)
	if !ok {
		like, _ = y.(Value)
	}
	return lift(x, like), lift(y, like)
}

func unary(kind prim.Kind, x Value) Value { return apply(&Op{Kind: kind}, x) }

func binaryOp(kind prim.Kind, x, y any) Value {
	a, b := liftPair(x, y)
	if a.DType() != b.DType() {
		return fail(string(kind), errMixedTypes, a, b)
	}
	return apply(&Op{Kind: kind}, broadcastAll(string(kind), a, b)...)
}

var errMixedTypes = errors.New("element types differ: cast one of them")

// broadcastAll brings values to their common shape.
func broadcastAll(name string, vs ...Value) []Value {
	var shape []int
	for _, v := range vs {
		var err error
		shape, err = commonShape(shape, v.shape())
		if err != nil {
			return slices.Repeat(values(fail(name, err, vs...)), len(vs))
		}
	}
	wide := make([]Value, len(vs))
	for i, v := range vs {
		wide[i] = Broadcast(v, shape...)
	}
	return wide
}

// commonShape applies NumPy's rule: shapes align at the last axis, and an axis
// that is missing or of length 1 stretches.
func commonShape(a, b []int) ([]int, error) {
	rank := max(len(a), len(b))
	a, b = withRank(a, rank), withRank(b, rank)
	for i := range a {
		if a[i] == 1 {
			a[i] = b[i]
		} else if b[i] != 1 && b[i] != a[i] {
			return nil, fmt.Errorf("sizes %d and %d do not broadcast", a[i], b[i])
		}
	}
	return a, nil
}

// withRank returns a copy of a shape, led by enough axes of length 1.
func withRank(shape []int, rank int) []int {
	return append(slices.Repeat([]int{1}, max(0, rank-len(shape))), shape...)
}

// domain is a set of element types that a primitive accepts.
type domain struct {
	name string
	has  func(DType) bool
}

var (
	anything = domain{"", func(DType) bool { return true }}
	numbers  = domain{"numbers", func(d DType) bool { return d != Bool }}
	floats   = domain{"floats", DType.IsFloat}
	integers = domain{"integers", DType.IsInteger}
	booleans = domain{"booleans", func(d DType) bool { return d == Bool }}
)

// check requires one element type, from the domain.
func (d domain) check(types ...Type) error {
	for _, t := range types {
		if t.DType != types[0].DType {
			return errMixedTypes
		}
		if !d.has(t.DType) {
			return fmt.Errorf("needs %s, not %v", d.name, t.DType)
		}
	}
	return nil
}

// alike is the type rule of a primitive whose operands and result have one type.
func alike(d domain) inferRule {
	return func(_ *Op, in []Type) ([]Type, error) {
		for _, t := range in {
			if !slices.Equal(t.Shape, in[0].Shape) {
				return nil, errors.New("shapes differ")
			}
		}
		return in[:1], d.check(in...)
	}
}
