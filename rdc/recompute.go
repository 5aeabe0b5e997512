package rdc

import (
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// Recompute applies a stage, but keeps only its inputs for the reverse pass,
// which runs the stage again. That trades time for memory, and changes no value.
// It returns nil after an error.
func (b *Builder) Recompute(in []Value, stage Stage) []Value {
	b = b.innermost(in).current()
	if !b.accepts("recompute", in) {
		return nil
	}
	g := b.stage(stage, typesOf(in))
	if g == nil {
		return nil
	}
	block := b.close(b.labels.unnamed(g), in)
	if b.Err() != nil {
		return nil
	}
	out := b.Apply(&Op{Kind: prim.Call, Name: "recompute", Body: block.body, rule: block.reverse}, block.operands...)
	if b.Err() != nil {
		return nil
	}
	results := len(out) - len(block.assignments)
	for i, op := range block.assignments {
		b.Apply(op, out[results+i])
	}
	return out[:results]
}

// closure is a stage that depends on its operands alone. What it read from
// around it has become further operands, and what it assigned further results.
type closure struct {
	body        *Diagram
	operands    []Value
	assignments []*Op
}

func (b *Builder) close(stage *Diagram, in []Value) *closure {
	c := &closure{operands: slices.Clone(in)}
	inner := NewBuilder()
	var assigned []Value
	captured := map[*Op][]Value{}
	out := inner.replay(stage, inner.Inputs(stage.Inputs()...), func(inner *Builder, op *Op, in []Value) []Value {
		switch op.Kind {
		case prim.Variable, prim.Capture:
			if captured[op] == nil {
				c.operands = append(c.operands, resolveCapture(b, op, nil)...)
				captured[op] = values(inner.Input("", op.Type))
			}
			return captured[op]
		case prim.Assign:
			c.assignments = append(c.assignments, op)
			assigned = append(assigned, in[0])
			return nil
		}
		return inner.Apply(op, in...)
	})
	var err error
	c.body, err = inner.Build(append(out, assigned...)...)
	if err != nil {
		b.Fail(err)
	}
	return c
}

// reverse is the body's own VJP. The barriers keep lowering from sharing its
// forward part with the first run.
func (c *closure) reverse(in, _, cotangents []Value) []Value {
	b := builderOf(in)
	vjp, err := VJP(c.body)
	if err != nil {
		b.Fail(err)
		return in
	}
	for i, x := range in {
		in[i] = unary(prim.Barrier, x)
	}
	operands := slices.Concat(in, pick(cotangents, floatPorts(c.body.Outputs())))
	gradients := b.Inline(vjp, operands...)[len(cotangents):]
	results := make([]Value, len(in))
	for k, i := range floatPorts(c.body.Inputs()) {
		results[i] = gradients[k]
	}
	return results
}
