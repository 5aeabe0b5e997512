package term

import (
	"fmt"

	"github.com/rdcc/rdcc/graph"
)

// A TypeError reports a composition f ; g in which the target of f is not the
// source of g. Of several, it is the leftmost that contains no other.
type TypeError struct {
	// Leaves are counted from zero. Those of f run from First to Operator, and
	// those of g from Operator+1 to Last.
	First, Operator, Last int
	Target                []graph.Label // of f
	Source                []graph.Label // of g
}

func (t *Term) typeError(node int32, target, source []graph.Label) *TypeError {
	first, last := t.span(node)
	return &TypeError{
		First: first, Operator: int(node / 2), Last: last,
		Target: append([]graph.Label(nil), target...), Source: append([]graph.Label(nil), source...),
	}
}

func (e *TypeError) Error() string {
	sides := fmt.Sprintf("cannot compose %s with %s", leafRange(e.First, e.Operator), leafRange(e.Operator+1, e.Last))
	if len(e.Target) == len(e.Source) {
		for i, label := range e.Target {
			if label != e.Source[i] {
				return fmt.Sprintf("%s: position %d has label %d on the left and %d on the right", sides, i, label, e.Source[i])
			}
		}
	}
	return fmt.Sprintf("%s: the number of wires is %d on the left and %d on the right", sides, len(e.Target), len(e.Source))
}

func leafRange(first, last int) string {
	if first == last {
		return fmt.Sprint("leaf ", first)
	}
	return fmt.Sprintf("leaves %d to %d", first, last)
}
