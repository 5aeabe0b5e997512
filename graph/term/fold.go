package term

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// Fold interprets a term. It calls leaf for each leaf from left to right, with the
// diagram that the leaf stands for, and combines the results as the operators
// say. It checks no types. An error from a callback is returned as it is.
func Fold[T any](t *Term, leaf func(Kind, *graph.Diagram) (T, error), inSequence, sideBySide func(f, g T) (T, error)) (T, error) {
	var none T
	if leaf == nil || inSequence == nil || sideBySide == nil {
		return none, errors.New("a fold needs all three of its functions")
	}
	return fold(t, func(a atom) (T, error) {
		d, err := a.alone()
		if err != nil {
			return none, err
		}
		return leaf(a.kind, d)
	}, func(node int32, f, g T) (T, error) {
		if t.kinds[node] == composition {
			return inSequence(f, g)
		}
		return sideBySide(f, g)
	})
}

func fold[T any](t *Term, leaf func(atom) (T, error), operator func(node int32, f, g T) (T, error)) (none T, err error) {
	if t.missing() {
		return none, errNoTerm
	}
	var stack []T
	for node, when := range t.eulerTour() {
		var value T
		switch when {
		case atLeaf:
			value, err = leaf(t.atom(int(node / 2)))
		case afterChildren:
			rest := len(stack) - 2
			value, err = operator(node, stack[rest], stack[rest+1])
			stack = slices.Delete(stack, rest, rest+2)
		default:
			continue
		}
		if err != nil {
			return none, err
		}
		stack = append(stack, value)
	}
	return stack[0], nil
}
