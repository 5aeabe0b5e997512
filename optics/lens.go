package optics

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// A Lens is the two halves of an operation A → B. The residual M is whatever
// follows B⁺ in the target of Forward.
type Lens struct {
	Forward *graph.Diagram // A⁺ → B⁺ ⊗ M
	Reverse *graph.Diagram // M ⊗ B⁻ → A⁻
}

// optic sets the halves side by side, joins them on the residual, and
// interleaves the boundaries.
func (l Lens) optic(a, b boundary) (*graph.Diagram, error) {
	residual, err := l.residual(a, b)
	if err != nil {
		return nil, err
	}
	both, err := graph.Tensor(l.Forward, l.Reverse)
	if err != nil {
		return nil, err
	}
	// The tensor has the type A⁺ ⊗ M ⊗ B⁻ → B⁺ ⊗ M ⊗ A⁻.
	forwardA, read, reverseB := cut(both.Source(), a.forwardWires, residual)
	forwardB, written, reverseA := cut(both.Target(), b.forwardWires, residual)
	both, err = both.WithBoundary(a.interleave(forwardA, reverseA), b.interleave(forwardB, reverseB))
	if err != nil {
		return nil, err
	}
	return both.Unify(written, read)
}

// residual checks the types of the halves and returns the number of wires in M.
func (l Lens) residual(a, b boundary) (int, error) {
	if l.Forward == nil || l.Reverse == nil {
		return 0, errors.New("it needs both a forward and a reverse diagram")
	}
	forwardA, reverseA := a.separate(a.labels)
	forwardB, reverseB := b.separate(b.labels)
	produced := l.Forward.TargetType()
	residual := produced[min(len(forwardB), len(produced)):]
	return len(residual), cmp.Or(
		expect("the forward source", l.Forward.SourceType(), forwardA),
		expect("the forward target", produced, slices.Concat(forwardB, residual)),
		expect("the reverse source", l.Reverse.SourceType(), slices.Concat(residual, reverseB)),
		expect("the reverse target", l.Reverse.TargetType(), reverseA),
	)
}

func cut(wires []int32, first, second int) (head, middle, tail []int32) {
	return wires[:first], wires[first : first+second], wires[first+second:]
}

// expect names the first difference between two types.
func expect(what string, got, want []graph.Label) error {
	if len(got) != len(want) {
		return fmt.Errorf("%s has %d wires, not %d", what, len(got), len(want))
	}
	for i, label := range got {
		if label != want[i] {
			return fmt.Errorf("%s has label %d at position %d, not %d", what, label, i, want[i])
		}
	}
	return nil
}
