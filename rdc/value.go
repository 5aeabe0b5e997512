package rdc

import (
	"fmt"
	"slices"
)

// Value is a tensor that a [Builder] will compute. It may be used any number
// of times. After an error, operations return invalid values and do nothing.
type Value struct {
	b  *Builder
	id int32 // counts from 1; 0 is invalid
}

// Valid reports whether v came from an operation that succeeded.
func (v Value) Valid() bool { return v.id != 0 }

// Builder returns the builder that v belongs to.
func (v Value) Builder() *Builder { return v.b }

// Type returns v's type, with the shape that [Value.Shape] gives.
func (v Value) Type() Type { return Type{DType: v.DType(), Shape: v.Shape()} }

// DType returns the type of v's elements.
func (v Value) DType() DType { return v.sharedType().DType }

// Shape returns the length of each of v's axes. For the result of an operation that
// failed it returns several ones, so that code which indexes it reaches the error.
func (v Value) Shape() []int {
	if !v.Valid() && v.b != nil {
		return slices.Repeat([]int{1}, placeholderRank)
	}
	return slices.Clone(v.shape())
}

const placeholderRank = 8

// Rank returns the number of v's axes.
func (v Value) Rank() int { return len(v.shape()) }

// Dim returns the length of an axis; -1 is the last. A missing axis is an
// error of the builder's, and has length 1.
func (v Value) Dim(axis int) int {
	a, err := resolveAxis(axis, v.Rank())
	if err != nil {
		fail("dim", err, v)
		return 1
	}
	return v.shape()[a]
}

// Origin returns the operation that makes v, and its operands. It returns nil
// for an input.
func (v Value) Origin() (*Op, []Value) {
	if !v.Valid() || v.b.values[v.id].node < 0 {
		return nil, nil
	}
	n := v.b.nodes[v.b.values[v.id].node]
	return v.b.labels.ops[n.op], v.b.valuesOf(v.b.operandsOf(n))
}

// Position says which of the results of its [Value.Origin] v is.
func (v Value) Position() int {
	if op, _ := v.Origin(); op == nil {
		return 0
	}
	return int(v.id - v.b.nodes[v.b.values[v.id].node].firstResult)
}

func (v Value) String() string {
	if !v.Valid() {
		return "invalid value"
	}
	return v.sharedType().String()
}

func (v Value) shape() []int { return v.sharedType().Shape }

// sharedType is Type without the copy.
func (v Value) sharedType() Type {
	if !v.Valid() {
		return Type{}
	}
	return v.b.labels.types[v.b.values[v.id].label]
}

// builderOf returns the builder that an operation on the values belongs to, or nil.
func builderOf(vs []Value) *Builder { return (*Builder)(nil).innermost(vs) }

func typesOf(vs []Value) []Type {
	types := make([]Type, len(vs))
	for i, v := range vs {
		types[i] = v.sharedType()
	}
	return types
}

// apply adds an operation that has one result.
func apply(op *Op, operands ...Value) Value {
	b := builderOf(operands)
	return b.first(b.Apply(op, operands...))
}

// fail records that the named operation cannot take these operands.
func fail(name string, cause error, operands ...Value) Value {
	b := builderOf(operands)
	if !b.accepts(name, operands) {
		return Value{b: b}
	}
	return b.Fail(fmt.Errorf("%s: %s: %w", name, joinTypes(typesOf(operands)), cause))
}
