package rdc

// [JVP] transposes a reverse derivative. For a loop that would stack every round's values,
// only to read them in the order in which they were made. So within JVP a loop's reverse
// part is a placeholder, which never runs. Its transpose is one loop over the body's own
// JVP, which needs neither stacks nor a bound.

import (
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// tangentLoop is a loop with a tangent beside each active operand and result.
type tangentLoop struct {
	Loop
	body   *Diagram
	active selection
}

// transpose adds the placeholder. It takes the loop's operands and the cotangents of the
// active results. JVP makes those zeros, so its body is right to return zeros.
func (t tangentLoop) transpose(r reversal) []Value {
	b := r.x.b
	operands := slices.Clone(r.in)
	for _, j := range t.active.outputs {
		cotangent := r.cotangents[j]
		if !cotangent.Valid() {
			cotangent = ZerosLike(r.out[j])
		}
		operands = append(operands, cotangent)
	}
	inner := NewBuilder()
	in := newInputs(inner, typesOf(operands))
	zeros, err := inner.Build(mapped(pick(in, t.active.inputs), ZerosLike)...)
	if err != nil {
		return values(b.Fail(err))
	}
	gradients := b.Apply(&Op{Kind: prim.Call, Name: "transposed loop", Body: zeros, rule: t.rule}, operands...)
	if b.Err() != nil {
		return nil
	}
	return placed(gradients, t.active.inputs, len(r.in))
}

// rule is the placeholder's reverse rule. The cotangents that it gets are the tangents
// of the loop's active operands, and it returns those of the active results.
func (t tangentLoop) rule(in, _, tangents []Value) []Value {
	b := builderOf(in)
	operands := in[:len(t.body.graph.Source())]
	body, err := t.tangentBody()
	if err != nil {
		b.Fail(err)
		return in
	}
	init, scanned, invariants := t.withTangents(operands, tangents)
	final, stacked := t.apply(b, body, init, scanned, invariants)
	ownStacks := len(t.body.graph.Target()) - t.Carries
	return slices.Concat(make([]Value, len(operands)), final[t.Carries:], stacked[ownStacks:])
}

// withTangents follows each kind of operand with the tangents of those that are active.
func (t tangentLoop) withTangents(operands, tangents []Value) (carries, scanned, invariants []Value) {
	activeCarries, activeScanned, _ := t.activeParts(t.active.inputs)
	counts := Loop{Carries: len(activeCarries), Scanned: len(activeScanned)}
	carries, scanned, invariants = t.parts(operands)
	ofCarries, ofScanned, ofInvariants := counts.parts(tangents)
	return slices.Concat(carries, ofCarries), slices.Concat(scanned, ofScanned), slices.Concat(invariants, ofInvariants)
}

// tangentBody is the body's JVP, with its ports in the order that a loop needs.
func (t tangentLoop) tangentBody() (*Diagram, error) {
	jvp, err := forwardDerivative(t.body, t.active)
	if err != nil {
		return nil, err
	}
	b := NewBuilder()
	in := b.Inputs(jvp.Inputs()...)
	out := b.Inline(jvp, in...)

	inputs, outputs := len(t.body.graph.Source()), len(t.body.graph.Target())
	carries, scanned, invariants := t.withTangents(in[:inputs], in[inputs:])
	activeCarries := len(carries) - t.Carries
	primal, tangents := out[:outputs], out[outputs:]
	results := slices.Concat(primal[:t.Carries], tangents[:activeCarries], primal[t.Carries:], tangents[activeCarries:])
	return b.between(slices.Concat(carries, scanned, invariants), results)
}
