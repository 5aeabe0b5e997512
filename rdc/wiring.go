package rdc

import (
	"errors"
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.Copy] = generator{arity: 1, infer: inferCopy, reverse: reverseCopy}
	signature[prim.Discard] = generator{arity: 1, infer: noResults}
	signature[prim.StopGradient] = generator{arity: 1, infer: alike(anything), batch: batchIdentity}
	signature[prim.Barrier] = generator{arity: variadic, infer: sameTypes, batch: batchIdentity, reverse: func(r reversal) []Value { return r.cotangents }}
	signature[prim.Const] = generator{arity: 0, infer: inferConst}
	signature[prim.Iota] = generator{arity: 0, infer: inferIota}
}

func noResults(*Op, []Type) ([]Type, error) { return nil, nil }

func sameTypes(_ *Op, in []Type) ([]Type, error) { return in, nil }

// batchIdentity is for a primitive that returns its operands, so shared ones stay shared.
func batchIdentity(_ *batcher, op *Op, in []batchValue) []batchValue {
	return withAxes(builderOf(plain(in)).Apply(op, plain(in)...), mapped(in, hasAxis))
}

func inferCopy(op *Op, in []Type) ([]Type, error) {
	if op.Count < 0 || op.Count > maxElements {
		return nil, fmt.Errorf("cannot make %d copies", op.Count)
	}
	return slices.Repeat(in, op.Count), nil
}

// reverseCopy adds up the cotangents, last first, which is the order in which
// the reverse pass makes them.
func reverseCopy(r reversal) []Value { return values(total(r.cotangents)) }

// total adds up the valid terms, from the last.
func total(terms []Value) Value {
	var sum Value
	for _, c := range slices.Backward(terms) {
		if c.Valid() && sum.Valid() {
			sum = Add(sum, c)
		} else if c.Valid() {
			sum = c
		}
	}
	return sum
}

// StopGradient returns x, but lets no gradient flow back through it.
func StopGradient(x Value) Value { return unary(prim.StopGradient, x) }

func inferConst(op *Op, _ []Type) ([]Type, error) {
	if op.Value == nil {
		return nil, errors.New("it has no value")
	}
	return []Type{op.Value.Type}, op.Value.Check()
}

// Const returns a copy of a tensor as a constant.
func (b *Builder) Const(t *tensor.Dense) Value {
	a, err := ArrayOf(t)
	if err != nil {
		return b.Fail(fmt.Errorf("const: %w", err))
	}
	return b.ConstArray(a)
}

// ConstArray returns a copy of an array, rounded to its element type, as a constant.
func (b *Builder) ConstArray(a Array) Value {
	a = a.rounded()
	return b.first(b.Apply(&Op{Kind: prim.Const, Value: &a}))
}

// Full returns a constant whose every element is x.
func (b *Builder) Full(t Type, x float64) Value {
	a, err := scalarArray(t.DType, x)
	if err != nil {
		return b.Fail(fmt.Errorf("const: %w", err))
	}
	return Broadcast(b.ConstArray(a), t.Shape...)
}

// ZerosLike returns zeros of x's type.
func ZerosLike(x Value) Value { return x.b.Full(x.sharedType(), 0) }

func inferIota(op *Op, _ []Type) ([]Type, error) { return []Type{op.Type}, numbers.check(op.Type) }

// Iota returns a tensor that counts 0, 1, 2, … in row-major order.
func (b *Builder) Iota(t Type) Value {
	return b.first(b.Apply(&Op{Kind: prim.Iota, Type: t.DType.Of(t.Shape...)}))
}
