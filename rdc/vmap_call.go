package rdc

import "github.com/rdcc/rdcc/rdc/prim"

// batchCall makes a call of the batched body. A reverse rule of the call's own is batched too.
func batchCall(m *batcher, op *Op, in []batchValue) []batchValue {
	b := builderOf(plain(in))
	call, err := m.holder(op, in, func() (batchedHolder, error) { return m.call(op, mapped(in, hasAxis)) })
	if err != nil {
		b.Fail(err)
		return nil
	}
	return withAxes(b.Apply(call.op, plain(in)...), call.results)
}

func (m *batcher) call(op *Op, axes []bool) (batchedHolder, error) {
	b := NewBuilder()
	out := m.diagram(b, op.Body, m.inputs(b, pick(op.Body.types, op.Body.graph.SourceType()), axes))
	call := &Op{Kind: prim.Call, Name: op.Name, skipsZeros: op.skipsZeros}
	if op.rule != nil {
		// The rule runs for each example, so each needs its own cotangent for every result.
		out = mapped(mapped(out, m.spread), batchOf)
		call.rule = batchedReverseRule(m.size, op.rule, axes)
	}
	var err error
	call.Body, err = b.Build(plain(out)...)
	return batchedHolder{op: call, in: axes, results: mapped(out, hasAxis)}, err
}

// batchedReverseRule maps a rule over a batch. A shared operand gets the sum of the examples' cotangents.
func batchedReverseRule(size int, rule ReverseRule, axes []bool) ReverseRule {
	return func(in, out, cotangents []Value) []Value {
		m := newBatcher(size) // a diagram's rules may run on several goroutines
		offered := append(withAxes(in, axes), mapped(out, batchOf)...)
		flowing := presentAmong(cotangents)
		offered = append(offered, mapped(pick(cotangents, flowing), batchOf)...)

		var given []int // the operands for which the rule returns a cotangent
		var count int
		perExample := m.function(builderOf(in), offered, func(x []Value) []Value {
			inEnd, outEnd := len(in), len(in)+len(out)
			results := rule(x[:inEnd:inEnd], x[inEnd:outEnd:outEnd], placeAt(x[outEnd:], flowing, len(cotangents)))
			given = presentAmong(results)
			count = len(results)
			return pick(results, given)
		})
		results := make([]Value, count)
		for k, cotangent := range perExample {
			i := given[k]
			results[i] = m.spread(cotangent)
			if i < len(axes) && !axes[i] {
				results[i] = Sum(results[i], 0)
			}
		}
		return results
	}
}

// presentAmong lists the positions that do not hold the zero Value.
func presentAmong(vs []Value) (positions []int) {
	for i, v := range vs {
		if v != (Value{}) {
			positions = append(positions, i)
		}
	}
	return positions
}

// placeAt undoes pick: it puts values at their positions among zero Values.
func placeAt(vs []Value, positions []int, length int) []Value {
	placed := make([]Value, length)
	for k, i := range positions {
		placed[i] = vs[k]
	}
	return placed
}
