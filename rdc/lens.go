package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
)

// lenses is the data of the optic functor, for a diagram whose wires
// markActivity has labelled.
//
// The lens of an operation is built once for each list of types and activities.
// Its forward part offers some values to the reverse rule. The rule runs on
// stand-ins for them, and those that it turns out to read are the residual.
type lenses struct {
	from *Diagram
	to   *labels
	// dropsCotangent says that some rule ignores a cotangent, so that the
	// operations which make that cotangent are dead.
	dropsCotangent bool
	forTransposing bool // as in [selection]
}

func (l *lenses) optic() optics.Optic {
	return optics.Optic{Forward: l.forwardObject, Reverse: l.reverseObject, Lens: l.lens}
}

func (l *lenses) typeOf(marked graph.Label) Type { return l.from.types[unmark(marked)] }

func (l *lenses) forwardObject(marked graph.Label) ([]graph.Label, error) {
	return []graph.Label{l.to.ofType(l.typeOf(marked))}, nil
}

func (l *lenses) reverseObject(marked graph.Label) ([]graph.Label, error) {
	if activityOf(marked) != active {
		return nil, nil
	}
	return l.forwardObject(marked)
}

// An instance is an operation with the marked labels of its operands and results.
type instance struct {
	op             *Op
	source, target []graph.Label
	rule           lensRule // empty if no cotangent passes
}

// passesCotangent reports whether a cotangent flows from a result to an operand.
func (x instance) passesCotangent() bool {
	flows := func(marked graph.Label) bool { return activityOf(marked) != inactive }
	return slices.ContainsFunc(x.source, flows) && slices.ContainsFunc(x.target, flows)
}

func (l *lenses) lens(label graph.Label, source, target []graph.Label) (optics.Lens, error) {
	x := instance{op: l.from.ops[label], source: source, target: target}
	if err := l.chooseRule(&x); err != nil {
		return optics.Lens{}, err
	}
	b := newBuilder(l.to)
	results, offered := l.runForward(b, x)
	if b.Err() != nil {
		return optics.Lens{}, b.Err()
	}
	reverse, read, err := l.reversePart(x, typesOf(offered))
	if err != nil {
		return optics.Lens{}, fmt.Errorf("the reverse rule of %v: %w", x.op, err)
	}
	residual := pick(offered, read)
	forward, err := b.wireUp(b.inputs, slices.Concat(results, residual))
	return optics.Lens{Forward: forward, Reverse: reverse}, err
}

func (l *lenses) chooseRule(x *instance) (err error) {
	g := signature[x.op.Kind]
	switch {
	case !x.passesCotangent():
	case g.lens != nil:
		x.rule, err = g.lens(*x, l.forTransposing)
	default:
		x.rule.reverse = g.reverse
	}
	return err
}

// runForward applies an operation to new inputs. It returns the results, and the
// values that it offers to the reverse rule: the operands, the results, and any of the rule's own.
func (l *lenses) runForward(b *Builder, x instance) (results, offered []Value) {
	operands := newInputs(b, mapped(x.source, l.typeOf))
	var residuals []Value
	if x.rule.forward != nil {
		results, residuals = x.rule.forward(operands)
	} else {
		results = b.Apply(x.op, operands...)
	}
	return results, slices.Concat(operands, results, residuals)
}

// reversePart runs an operation's reverse rule, and returns it as a diagram
// with the positions of the offered values that it reads.
func (l *lenses) reversePart(x instance, offered []Type) (reverse *graph.Diagram, read []int, err error) {
	b := newBuilder(l.to)
	standIns := newInputs(b, offered)
	r := reversal{op: x.op, cotangents: l.resultCotangents(b, x)}
	r.in = standIns[:len(x.source)]
	r.out = standIns[len(x.source):][:len(x.target)]
	r.residuals = standIns[len(x.source)+len(x.target):]
	inputs := len(b.inputs)
	cotangents, err := x.operandCotangents(r)
	if err != nil {
		return nil, nil, err
	}
	if !b.accepts(x.op.String(), cotangents) {
		return nil, nil, b.Err()
	}
	if len(b.inputs) > inputs {
		return nil, nil, errors.New("it adds inputs of its own")
	}

	uses, _ := b.uses(cotangents)
	standInIDs, cotangentIDs := b.inputs[:len(offered)], b.inputs[len(offered):]
	for i, id := range standInIDs {
		if uses[id] > 0 {
			read = append(read, i)
		}
	}
	if slices.ContainsFunc(cotangentIDs, func(id int32) bool { return uses[id] == 0 }) {
		l.dropsCotangent = true
	}
	reverse, err = b.wireUp(append(pick(standInIDs, read), cotangentIDs...), cotangents)
	return reverse, read, err
}

// resultCotangents returns a cotangent for each result, or the zero Value where none flows.
func (l *lenses) resultCotangents(b *Builder, x instance) []Value {
	cotangents := make([]Value, len(x.target))
	for i, marked := range x.target {
		switch activityOf(marked) {
		case active:
			cotangents[i] = b.Input("", l.typeOf(marked))
		case seeded:
			cotangents[i] = b.Full(l.typeOf(marked), 1)
		}
	}
	return cotangents
}

// operandCotangents returns a cotangent for each active operand: the rule's, or zeros.
func (x instance) operandCotangents(r reversal) ([]Value, error) {
	var given []Value
	if x.rule.reverse != nil {
		r.x = r.in[0]
		r.y = r.in[min(1, len(r.in)-1)]
		r.z = r.out[0]
		r.dz = r.cotangents[0]
		given = x.rule.reverse(r)
	}
	var cotangents []Value
	for i, operand := range r.in {
		switch {
		case activityOf(x.source[i]) == inactive:
		case i >= len(given) || given[i] == Value{}:
			cotangents = append(cotangents, ZerosLike(operand))
		case given[i].Valid() && !given[i].sharedType().Equal(operand.sharedType()):
			return nil, fmt.Errorf("it returns %v for operand %d, which is %v", given[i], i, operand)
		default:
			cotangents = append(cotangents, given[i])
		}
	}
	return cotangents, nil
}

// newInputs adds an input without a name for each type.
func newInputs(b *Builder, types []Type) []Value {
	return mapped(types, func(t Type) Value { return b.Input("", t) })
}
