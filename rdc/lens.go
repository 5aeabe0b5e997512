package rdc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
)

// lenses is the data of the optic functor, for a diagram whose wires
// markActive has labelled.
type lenses struct {
	from *Diagram
	to   *labels
}

func (l lenses) typeOf(marked graph.Label) Type { return l.from.types[marked/2] }

func (l lenses) forward(marked graph.Label) ([]graph.Label, error) {
	return []graph.Label{l.to.ofType(l.typeOf(marked))}, nil
}

func (l lenses) reverse(marked graph.Label) ([]graph.Label, error) {
	if !isActive(marked) {
		return nil, nil
	}
	return l.forward(marked)
}

// lens builds the two parts of one instance of an operation.
func (l lenses) lens(label graph.Label, source, target []graph.Label) (optics.Lens, error) {
	op := l.from.ops[label]
	reverse, residual, err := l.reversePart(op, source, target)
	if err != nil {
		return optics.Lens{}, fmt.Errorf("the reverse rule of %v: %w", op, err)
	}
	b := newBuilder(l.to)
	in := l.inputs(b, source)
	out := b.Apply(op, in...)
	if b.Err() != nil {
		return optics.Lens{}, b.Err()
	}
	forward, err := b.wireUp(b.inputs, slices.Concat(out, pick(slices.Concat(in, out), residual)))
	if err != nil {
		return optics.Lens{}, err
	}
	forward, forwardErr := markOperations(forward, false)
	reverse, reverseErr := markOperations(reverse, true)
	return optics.Lens{Forward: forward, Reverse: reverse}, cmp.Or(forwardErr, reverseErr)
}

// markOperations records in their labels which part of a lens operations are in.
func markOperations(part *graph.Diagram, isReverse bool) (*graph.Diagram, error) {
	var b graph.Builder
	for _, label := range part.WireLabels() {
		b.Wire(label)
	}
	for x, label := range part.OperationLabels() {
		b.Operation(mark(label, isReverse), part.Inputs(x), part.Outputs(x))
	}
	return b.Build(part.Source(), part.Target())
}

// reversePart runs an operation's reverse rule. The residual numbers those of
// the operands and results, in one list, that the rule turned out to read.
func (l lenses) reversePart(op *Op, source, target []graph.Label) (reverse *graph.Diagram, residual []int, err error) {
	b := newBuilder(l.to)
	r := reversal{op: op, in: l.inputs(b, source), out: l.inputs(b, target), cotangents: make([]Value, len(target))}
	for i, marked := range target {
		if isActive(marked) {
			r.cotangents[i] = b.Input("", l.typeOf(marked))
		}
	}
	inputs := len(b.inputs)
	var all []Value
	rule := signature[op.Kind].reverse
	if rule != nil && slices.ContainsFunc(source, isActive) && slices.ContainsFunc(target, isActive) {
		r.x, r.y, r.z, r.dz = r.in[0], r.in[min(1, len(r.in)-1)], r.out[0], r.cotangents[0]
		all = rule(r)
	}

	var cotangents []Value
	for i, x := range r.in {
		switch {
		case !isActive(source[i]):
		case i >= len(all) || all[i] == Value{}:
			cotangents = append(cotangents, ZerosLike(x))
		case all[i].Valid() && !all[i].sharedType().Equal(x.sharedType()):
			return nil, nil, fmt.Errorf("it returns %v for operand %d, which is %v", all[i], i, x)
		default:
			cotangents = append(cotangents, all[i])
		}
	}
	if !b.accepts(op.String(), cotangents) {
		return nil, nil, b.Err()
	}
	if len(b.inputs) > inputs {
		return nil, nil, errors.New("it adds inputs of its own")
	}

	saved := len(source) + len(target)
	uses, _ := b.uses(cotangents)
	for i, id := range b.inputs[:saved] {
		if uses[id] > 0 {
			residual = append(residual, i)
		}
	}
	reverse, err = b.wireUp(append(pick(b.inputs, residual), b.inputs[saved:]...), cotangents)
	return reverse, residual, err
}

func (l lenses) inputs(b *Builder, marked []graph.Label) []Value {
	vs := make([]Value, len(marked))
	for i, label := range marked {
		vs[i] = b.Input("", l.typeOf(label))
	}
	return vs
}
