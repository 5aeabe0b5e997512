package rdc

// The lens of a loop is a pair of loops. The optic functor splits the body into a forward
// part and a reverse part. The forward loop runs the first and stacks its residuals. The
// reverse loop scans those in the opposite direction with the second. There, each active
//
//   - carry has its cotangent as a carry;
//   - stacked result has its cotangent scanned, and scanned operand has its cotangent stacked;
//   - invariant has the sum of its cotangents as a carry.
//
// Both are ordinary loops, so they can be differentiated again.

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

var errUnbounded = errors.New("a While without a bound has no reverse derivative, " +
	"which must keep each round's values: give it a bound, or use JVP")

func loopLens(x instance, forTransposing bool) (lensRule, error) {
	body, err := x.op.Body.readyToDifferentiate()
	if err != nil {
		return lensRule{}, err
	}
	active := activeInBody(x, body)
	switch {
	case len(active.inputs) == 0 || len(active.outputs) == 0:
		return lensRule{}, nil
	case forTransposing:
		return lensRule{reverse: tangentLoop{*x.op.Loop, body, active}.transpose}, nil
	case x.op.Loop.Rounds == Unbounded:
		return lensRule{}, errUnbounded
	}
	o, err := newLoopOptic(*x.op.Loop, body, active)
	if err != nil {
		return lensRule{}, err
	}
	return lensRule{forward: o.forward, reverse: o.reverse}, nil
}

// loopOptic is the adapted optic of a loop's body, from which both new bodies are cut.
type loopOptic struct {
	Loop
	active selection

	whole                 *Builder // holds the values below
	in, out               []Value  // of the body
	cotangents, gradients []Value  // of its active outputs and inputs

	reverseNodes []node  // what the reverse body may run
	residuals    []Value // what it reads that the forward loop must stack
	isRead       []bool  // by it, for each input of the body
}

func newLoopOptic(l Loop, body *Diagram, active selection) (*loopOptic, error) {
	vjp, err := differentiate(body, active)
	if err != nil {
		return nil, err
	}
	order, err := vjp.order()
	if err != nil {
		return nil, err
	}
	b := NewBuilder()
	in := newInputs(b, pick(vjp.types, vjp.graph.SourceType()))
	out := b.Inline(vjp.labels.unnamed(vjp.graph), in...)
	if b.Err() != nil {
		return nil, b.Err()
	}
	inputs, outputs := len(body.graph.Source()), len(body.graph.Target())
	o := &loopOptic{Loop: l, active: active, whole: b}
	o.in, o.cotangents = in[:inputs], in[inputs:]
	o.out, o.gradients = out[:outputs], out[outputs:]

	// The builder has a node for each operation but the copies and discards.
	var isReverse []bool
	for _, operation := range order {
		kind := vjp.ops[vjp.graph.OperationLabels()[operation]].Kind
		if kind != prim.Copy && kind != prim.Discard {
			isReverse = append(isReverse, vjp.IsReverse(int(operation)))
		}
	}
	o.chooseResiduals(isReverse)
	return o, nil
}

// chooseResiduals decides which forward values are stacked, and which the reverse body
// makes again. It makes again what is the same in every round, which lowering hoists,
// and views, which cost nothing.
func (o *loopOptic) chooseResiduals(isReverse []bool) {
	b := o.whole
	isInvariant := make([]bool, len(b.values))
	isAtHand := make([]bool, len(b.values)) // in the reverse body, with nothing stacked
	for i, v := range o.in {
		isAtHand[v.id] = i >= o.Carries
		isInvariant[v.id] = i >= o.Carries+o.Scanned
	}
	var stackable []Value
	for i, n := range b.nodes {
		all := func(marks []bool) bool { return !slices.Contains(pick(marks, b.operandsOf(n)), false) }
		kind := b.labels.ops[n.op].Kind
		keepsAll := kind == prim.Reshape || kind == prim.Transpose || kind == prim.Broadcast || kind == prim.StopGradient
		// In a single round there is nothing to gain from hoisting.
		isHoisted := n.operands == 0 || all(isInvariant) && o.Rounds > 1
		isFree := isHoisted || all(isAtHand) && (keepsAll || kind == prim.Slice)
		runsInReverse := isReverse[i] || isFree || keepsAll
		if runsInReverse {
			o.reverseNodes = append(o.reverseNodes, n)
		}
		for id := n.firstResult; id < n.firstResult+n.results; id++ {
			isInvariant[id], isAtHand[id] = isHoisted, isFree
			if !runsInReverse {
				stackable = append(stackable, Value{b, id})
			}
		}
	}

	uses, _ := o.reverseBuilder().uses(o.gradients)
	isRead := func(v Value) bool { return uses[v.id] > 0 }
	o.isRead = mapped(o.in, isRead)
	o.residuals = slices.DeleteFunc(slices.Concat(o.in[:o.Carries], stackable), func(v Value) bool { return !isRead(v) })
}

// reverseBuilder is the whole without the nodes that only the forward body runs,
// so that their results can be made inputs.
func (o *loopOptic) reverseBuilder() *Builder {
	part := *o.whole
	part.nodes = o.reverseNodes
	return &part
}

// forward adds the forward loop. Its residuals are the stacks and then, if the
// loop is conditional, the number of rounds that it ran.
func (o *loopOptic) forward(operands []Value) (results, residuals []Value) {
	b := builderOf(operands)
	init, scanned, invariants := o.parts(operands)
	carries, next := slices.Clip(o.in[:o.Carries]), slices.Clip(o.out[:o.Carries])
	if o.Conditional {
		count := o.whole.Input("", I32.Of())
		init = append(init, b.Full(I32.Of(), 0))
		carries = append(carries, count)
		next = append(next, Add(count, 1))
	}
	body, err := o.whole.between(slices.Concat(carries, o.in[o.Carries:]), slices.Concat(next, o.out[o.Carries:], o.residuals))
	if err != nil {
		b.Fail(err)
		return nil, nil
	}
	final, stacked := o.apply(b, body, init, scanned, invariants)
	own := len(o.out) - o.Carries
	return slices.Concat(final[:o.Carries], stacked[:own]), slices.Concat(stacked[own:], final[o.Carries:])
}

// bindings pairs some inputs of a body with the loop's operands for them.
type bindings struct{ inputs, operands []Value }

func (l *bindings) add(input, operand Value) {
	l.inputs = append(l.inputs, input)
	l.operands = append(l.operands, operand)
}

// reverse adds the reverse loop.
func (o *loopOptic) reverse(r reversal) []Value {
	b := r.x.b
	activeCarries, activeScanned, activeInvariants := o.activeParts(o.active.inputs)
	next := slices.Clone(o.gradients[:len(activeCarries)])
	stacked := o.gradients[len(activeCarries):][:len(activeScanned)]
	terms := o.gradients[len(activeCarries)+len(activeScanned):]

	var carries, scanned, invariants bindings
	for k, j := range o.active.outputs {
		switch {
		case int(j) >= o.Carries:
			scanned.add(o.cotangents[k], r.cotangents[j])
		case r.cotangents[j].Valid():
			carries.add(o.cotangents[k], r.cotangents[j])
		default:
			carries.add(o.cotangents[k], ZerosLike(r.out[j]))
		}
	}
	for k, i := range activeInvariants {
		sum := o.whole.Input("", terms[k].sharedType())
		carries.add(sum, ZerosLike(r.in[i]))
		next = append(next, Add(sum, terms[k]))
		o.reverseNodes = append(o.reverseNodes, o.whole.nodes[len(o.whole.nodes)-1])
	}
	for k, residual := range o.residuals {
		scanned.add(residual, r.residuals[k])
	}
	switch {
	case o.Conditional:
		invariants.add(o.whole.Input("", I32.Of()), r.residuals[len(o.residuals)])
	case o.Limited:
		invariants.add(o.whole.Input("", I32.Of()), r.in[o.Carries+o.Scanned])
	}
	for i, input := range o.in {
		switch {
		case i < o.Carries || !o.isRead[i]:
		case i < o.Carries+o.Scanned:
			scanned.add(input, r.in[i])
		default:
			invariants.add(input, r.in[i])
		}
	}

	inputs := slices.Concat(carries.inputs, scanned.inputs, invariants.inputs)
	body, err := o.reverseBuilder().between(inputs, slices.Concat(next, stacked))
	if err != nil {
		return values(b.Fail(err))
	}
	opposite := Loop{Rounds: o.Rounds, Reverse: !o.Reverse, Limited: o.Limited || o.Conditional}
	final, stacks := opposite.apply(b, body, carries.operands, scanned.operands, invariants.operands)
	return placed(slices.Concat(final, stacks), slices.Concat(activeCarries, activeInvariants, activeScanned), len(r.in))
}

// placed returns a list of the given length with the values at their positions, and zero Values elsewhere.
func placed(vs []Value, positions []int32, length int) []Value {
	list := make([]Value, length)
	for k, i := range positions {
		list[i] = vs[k]
	}
	return list
}

// between returns the diagram from some values that no node computes to some others.
func (b *Builder) between(inputs, outputs []Value) (*Diagram, error) {
	if b.Err() != nil {
		return nil, b.Err()
	}
	g, err := b.wireUp(mapped(inputs, func(v Value) int32 { return v.id }), outputs)
	if err != nil {
		return nil, err
	}
	return b.labels.unnamed(g), nil
}
