package rdc

// A batched loop is a loop of the batched body. A carry has the batch axis if it does so
// in any round, which is a fixed point.
//
// If the examples differ in their limit or condition, the loop runs for as long as any of
// them is active, and the others keep their carries. Those must not compute on their own
// values, where the body may give a NaN, a bad index or no end. So each stands in for the
// first active example, with no gradient, and its results are dropped.

import (
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func batchLoop(m *batcher, op *Op, in []batchValue) []batchValue {
	b := builderOf(plain(in))
	h, err := m.holder(op, in, func() (batchedHolder, error) { return m.loop(op, mapped(in, hasAxis)) })
	if err != nil {
		b.Fail(err)
		return nil
	}
	l := *op.Loop
	operands := plain(in)
	for i, v := range in {
		switch {
		case i < l.Carries && h.in[i]:
			operands[i] = m.spread(v)
		case i < l.Carries+l.Scanned && h.in[i]:
			operands[i] = SwapAxes(v.Value, 0, 1) // the rounds come first
		}
	}
	carries, scanned, invariants := l.parts(operands)
	switch {
	case !l.diverges(h.in):
	case l.Conditional:
		carries = append(values(anyOf(carries[0])), carries...)
	default:
		scanned = append(scanned, b.Iota(I32.Of(l.Rounds)))
		invariants = append(values(Max(invariants[0])), invariants...)
	}
	final, stacked := l.apply(b, h.op.Body, carries, scanned, invariants)
	results := withAxes(slices.Concat(final[len(final)-l.Carries:], stacked), h.results)
	for i := l.Carries; i < len(results); i++ {
		if results[i].hasAxis {
			results[i].Value = SwapAxes(results[i].Value, 0, 1)
		}
	}
	return results
}

// diverges reports whether examples may run different rounds, given which operands have the batch axis.
func (l Loop) diverges(axes []bool) bool {
	return l.Conditional && axes[0] || l.Limited && axes[l.Carries+l.Scanned]
}

func anyOf(conditions Value) Value { return Less(0, Max(Cast(conditions, I32))) }

// loop builds the batched body, and again whenever that gives a further carry the batch axis.
func (m *batcher) loop(op *Op, axes []bool) (batchedHolder, error) {
	l := *op.Loop
	types := pick(op.Body.types, op.Body.graph.SourceType())
	for {
		b := NewBuilder()
		in := m.inputs(b, types, axes)
		round := m.round
		if l.diverges(axes) {
			round = m.divergentRound
		}
		inputs, before, out := round(b, op, in)
		if b.Err() != nil {
			return batchedHolder{}, b.Err()
		}

		settled := true
		for k := range l.Carries {
			if out[k].hasAxis && !axes[k] {
				axes[k] = true
				settled = false
			}
			if axes[k] {
				out[k] = batchOf(m.spread(out[k]))
			}
		}
		if settled {
			body, err := b.between(inputs, append(before, plain(out)...))
			return batchedHolder{op: &Op{Kind: prim.Scan, Body: body}, in: axes, results: mapped(out, hasAxis)}, err
		}
	}
}

// round adds one round of a batched loop. It returns the new body's inputs, any
// carry that goes before the loop's own, and the images of the body's outputs.
func (m *batcher) round(b *Builder, op *Op, in []batchValue) (inputs, before []Value, out []batchValue) {
	return plain(in), nil, m.diagram(b, op.Body, in)
}

// divergentRound is round for examples of which only some are active. A conditional loop gains a
// first carry that says whether any is. A limited one scans its positions, up to the largest limit.
func (m *batcher) divergentRound(b *Builder, op *Op, in []batchValue) (inputs, before []Value, out []batchValue) {
	l := *op.Loop
	carries, scanned, invariants := l.parts(plain(in))
	if l.Conditional {
		out = m.maskedBody(b, op, in, carries[0])
		if b.Err() != nil {
			return nil, nil, nil
		}
		return append(values(b.Input("", Bool.Of())), plain(in)...), values(anyOf(out[0].Value)), out
	}
	position, largestLimit := b.Input("", I32.Of()), b.Input("", I32.Of())
	inputs = slices.Concat(carries, scanned, values(position, largestLimit), invariants)
	return inputs, nil, m.maskedBody(b, op, in, Less(position, invariants[0]))
}

// maskedBody runs the body for the active examples, of which there is at least one.
// The others keep their carries and stack zeros.
func (m *batcher) maskedBody(b *Builder, op *Op, in []batchValue, isActive Value) []batchValue {
	firstActive := ArgMax(Cast(isActive, I32), 0)
	safe := slices.Clone(in)
	for i, v := range in {
		if v.hasAxis {
			standIn := StopGradient(Gather(v.Value, firstActive, 0))
			safe[i].Value = Select(perExample(isActive, v.Value), v.Value, standIn)
		}
	}
	out := m.diagram(b, op.Body, safe)
	for i, v := range out {
		result := m.spread(v)
		otherwise := ZerosLike(result)
		if i < op.Loop.Carries {
			otherwise = m.spread(in[i])
		}
		out[i] = batchOf(Select(perExample(isActive, result), result, otherwise))
	}
	return out
}
