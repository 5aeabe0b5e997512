package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/term"
	"github.com/rdcc/rdcc/rdc/prim"
)

// A Stage is a morphism whose types are inferred: given inputs in a builder of
// its own, it returns outputs. It may use values of the builders around it, but
// its own values mean nothing outside.
type Stage func(b *Builder, in []Value) []Value

// maxStageDepth bounds stages within stages. Each level copies what it holds.
const maxStageDepth = 500

func init() { signature[prim.Capture] = generator{arity: 0, infer: inferNamedType} }

// Sequence feeds each stage's outputs to the next: f ; g ; …. It returns nil
// after an error.
func (b *Builder) Sequence(in []Value, stages ...Stage) []Value {
	b = b.innermost(in)
	if !b.accepts("sequence", in) {
		return nil
	}
	if len(stages) == 0 {
		return in
	}
	var t term.Builder
	leaves := make([]term.Node, len(stages))
	types := typesOf(in)
	for i, stage := range stages {
		leaf := b.stage(stage, types)
		if leaf == nil {
			return nil
		}
		leaves[i] = t.Leaf(leaf)
		types = pick(b.labels.types, leaf.TargetType())
	}
	return b.splice(&t, t.Compose(leaves...), in)
}

// Parallel sets stages side by side, each on its own inputs: f ⊗ g ⊗ …. It
// returns all their outputs in order, or nil after an error.
func (b *Builder) Parallel(in [][]Value, stages ...Stage) []Value {
	all := slices.Concat(in...)
	b = b.innermost(all)
	if len(in) != len(stages) {
		b.Fail(fmt.Errorf("parallel: there are %d stages but %d lists of inputs", len(stages), len(in)))
	}
	if !b.accepts("parallel", all) || len(stages) == 0 {
		return nil
	}
	var t term.Builder
	leaves := make([]term.Node, len(stages))
	for i, stage := range stages {
		leaf := b.stage(stage, typesOf(in[i]))
		if leaf == nil {
			return nil
		}
		leaves[i] = t.Leaf(leaf)
	}
	return b.splice(&t, t.Tensor(leaves...), all)
}

// stage returns the diagram of a stage on inputs of the given types, in b's labels.
func (b *Builder) stage(stage Stage, types []Type) *graph.Diagram {
	inner := newBuilder(b.labels)
	inner.outer = b
	inner.stages = b.stages + 1
	inner.depth = b.depth
	inner.err = b.err
	inner.nest = b.nest
	inner.calls = b.calls
	switch {
	case stage == nil:
		b.Fail(errors.New("a stage is nil"))
	case inner.stages > maxStageDepth:
		b.Fail(fmt.Errorf("stages are nested more than %d deep", maxStageDepth))
	}
	if b.Err() != nil {
		return nil
	}
	open := b.nest.open
	b.nest.open = inner
	d, err := inner.Build(stage(inner, newInputs(inner, types))...)
	b.nest.open = open
	if err == nil && len(inner.inputs) > len(types) {
		err = errors.New("a stage adds inputs of its own")
	}
	if err != nil {
		b.Fail(err)
		return nil
	}
	return d.graph
}

// splice takes a term to its diagram by the fast functor, and adds that to b.
func (b *Builder) splice(t *term.Builder, root term.Node, in []Value) []Value {
	built, err := t.Build(root)
	var g *graph.Diagram
	if err == nil {
		g, err = built.Diagram()
	}
	if err != nil {
		b.Fail(err)
		return nil
	}
	return b.inlineStage(b.labels.unnamed(g), in)
}

func (b *Builder) inlineStage(d *Diagram, in []Value) []Value {
	return b.replay(d, b.adopt(in), resolveCapture)
}

// resolveCapture is the rule that gives a builder's own values back to a stage.
func resolveCapture(b *Builder, op *Op, in []Value) []Value {
	if op.Kind == prim.Capture && op.Count == b.stages {
		return values(Value{b, int32(op.Start)})
	}
	return b.Apply(op, in...)
}

// encloses reports whether inner is b, or the builder of a stage within b.
func (b *Builder) encloses(inner *Builder) bool {
	for inner != nil && inner != b {
		inner = inner.outer
	}
	return inner != nil
}

// innermost returns the builder in which an operation on these values belongs.
func (b *Builder) innermost(vs []Value) *Builder {
	for _, v := range vs {
		if v.b != b && v.b != nil && (b == nil || b.encloses(v.b)) {
			b = v.b
		}
	}
	if len(vs) > 0 && b != nil && b.nest != nil && b.encloses(b.nest.guard) {
		return b.nest.guard
	}
	return b
}

// nest says which of the stages within a builder are being built. Either may be nil.
type nest struct {
	open  *Builder // the innermost
	guard *Builder // the innermost that may not run, such as a branch
}

// current returns the builder for an operation that holds a closure, which may
// capture the values of any stage that is being built.
func (b *Builder) current() *Builder {
	if b != nil && b.nest != nil && b.encloses(b.nest.open) {
		return b.nest.open
	}
	return b
}

// adopt replaces each value of an enclosing builder by a placeholder, which
// splice fills in when the stage reaches that builder.
func (b *Builder) adopt(vs []Value) []Value {
	if !slices.ContainsFunc(vs, func(v Value) bool { return v.b != b }) {
		return vs
	}
	vs = slices.Clone(vs)
	for i, v := range vs {
		if v.b != b {
			vs[i] = b.first(b.Apply(&Op{Kind: prim.Capture, Count: v.b.stages, Start: int(v.id), Type: v.sharedType()}))
		}
	}
	return vs
}
