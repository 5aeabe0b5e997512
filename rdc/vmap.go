package rdc

// Batching is a functor. It maps a type to itself with a leading batch axis, and an
// operation to its batched form, which is the batch rule of its generator. As with
// activity in a derivative, only the wires that depend on a batched input get the axis,
// so work on shared values is done once. The result is an ordinary diagram.

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// Vmap applies f to each position of the first axis of the tensors xs, and stacks the
// results along a new first axis. No loop is made: each operation of f gains that axis.
//
// f is called once, here, on values without the axis. Whatever it uses from around it is
// shared by all positions. It may contain loops, branches, [Grad] and Vmap, and the
// results can be differentiated. After an error they are invalid.
func Vmap(f func(x []Value) []Value, xs ...Value) []Value {
	b := builderOf(xs).current()
	if f == nil || len(xs) == 0 {
		b.Fail(errors.New("vmap: it needs a function and a tensor to map it over"))
	}
	for _, x := range xs {
		if x.Rank() == 0 || x.Dim(0) != xs[0].Dim(0) {
			fail("vmap", errors.New("each tensor needs a first axis, of one length"), xs...)
		}
	}
	if !b.accepts("vmap", xs) {
		return b.placeholders()
	}
	m := newBatcher(xs[0].Dim(0))
	results := m.function(b, mapped(xs, batchOf), f)
	if b.Err() != nil {
		return b.placeholders()
	}
	return mapped(results, m.spread)
}

// A batchValue stands for one value of each example. It has the batch axis, or is shared by all.
type batchValue struct {
	Value
	hasAxis bool
}

func batchOf(v Value) batchValue { return batchValue{v, true} }

func shared(v Value) batchValue { return batchValue{v, false} }

func hasAxis(v batchValue) bool { return v.hasAxis }

func plain(vs []batchValue) []Value { return mapped(vs, func(v batchValue) Value { return v.Value }) }

// exampleType is the type that one example sees.
func (v batchValue) exampleType() Type {
	if v.hasAxis && v.Valid() {
		return v.DType().Of(v.shape()[1:]...)
	}
	return v.sharedType()
}

// A batchRule applies an operation to a batch. At least one operand has the batch axis.
type batchRule func(m *batcher, op *Op, in []batchValue) []batchValue

// A batcher is the functor for one batch size.
type batcher struct {
	size int
	// holders keeps the batched form of each call and loop, so that equal ones stay
	// one operation, and nested ones are not built again for each that holds them.
	holders map[holderKey]batchedHolder
}

type holderKey struct {
	op   *Op
	axes string // which operands have the batch axis
}

type batchedHolder struct {
	op          *Op
	in, results []bool // which have the batch axis
}

func newBatcher(size int) *batcher {
	return &batcher{size: size, holders: map[holderKey]batchedHolder{}}
}

// holder returns the batched form of a call or loop, which build makes the first time.
func (m *batcher) holder(op *Op, in []batchValue, build func() (batchedHolder, error)) (batchedHolder, error) {
	key := holderKey{op, fmt.Sprint(mapped(in, hasAxis))}
	if h, ok := m.holders[key]; ok {
		return h, nil
	}
	h, err := build()
	if err == nil {
		m.holders[key] = h
	}
	return h, err
}

// spread returns v with the batch axis.
func (m *batcher) spread(v batchValue) Value {
	if v.hasAxis {
		return v.Value
	}
	return Broadcast(v.Value, m.shape(v.shape())...)
}

// shape puts the batch axis before an example's.
func (m *batcher) shape(example []int) []int { return append([]int{m.size}, example...) }

// function adds to b the image of a function of one example. It returns nil after an error.
func (m *batcher) function(b *Builder, in []batchValue, f func([]Value) []Value) []batchValue {
	g := b.stage(func(_ *Builder, x []Value) []Value { return f(x) }, mapped(in, batchValue.exampleType))
	if g == nil {
		return nil
	}
	return m.diagram(b, b.labels.unnamed(g), in)
}

// diagram adds to b the image of a diagram. It returns nil after an error.
func (m *batcher) diagram(b *Builder, d *Diagram, in []batchValue) []batchValue {
	out, err := Interpret(d, in, func(op *Op, operands []batchValue, types []Type) ([]batchValue, error) {
		results := m.operation(b, op, operands, types)
		return results, b.Err()
	})
	if err != nil {
		b.Fail(err)
	}
	return out
}

func (m *batcher) operation(b *Builder, op *Op, in []batchValue, results []Type) []batchValue {
	g := signature[op.Kind]
	switch {
	case !slices.ContainsFunc(in, hasAxis):
		return mapped(resolveCapture(b, op, plain(in)), shared)
	case m.size == 0 && op.Kind != prim.Assign:
		return mapped(results, func(t Type) batchValue { return batchOf(b.Full(t.DType.Of(m.shape(t.Shape)...), 0)) })
	case g.batch != nil:
		return g.batch(m, op, in)
	case g.elementwise:
		return batchAsItIs(m, op, in)
	}
	return batchByLoop(m, op, in)
}

// inputs adds to b an input for each type of an example, with the batch axis where axes says so.
func (m *batcher) inputs(b *Builder, types []Type, axes []bool) []batchValue {
	in := make([]batchValue, len(types))
	for i, t := range types {
		if axes[i] {
			t = t.DType.Of(m.shape(t.Shape)...)
		}
		in[i] = batchValue{b.Input("", t), axes[i]}
	}
	return in
}

// withAxes marks which of the values have the batch axis.
func withAxes(vs []Value, axes []bool) []batchValue {
	marked := make([]batchValue, len(vs))
	for i, v := range vs {
		marked[i] = batchValue{v, axes[i]}
	}
	return marked
}
