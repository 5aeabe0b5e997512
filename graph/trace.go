package graph

import "fmt"

// Trace feeds the last n wires of the target back into the last n of the source,
// which turns a diagram A ⊗ U → B ⊗ U into one A → B. Operations keep their numbers.
// The trace of a monogamous diagram may have a cycle. A bare wire that is fed
// back into itself stays, as a loop that touches nothing.
func (d *Diagram) Trace(n int) (*Diagram, error) {
	if d == nil {
		return nil, fmt.Errorf("trace: %w", errNilDiagram)
	}
	source, target := d.Source(), d.Target()
	a, b := len(source)-n, len(target)-n
	if n < 0 || a < 0 || b < 0 {
		return nil, fmt.Errorf("trace: cannot feed back %d wires when the source has %d and the target %d", n, len(source), len(target))
	}
	labels := d.WireLabels()
	for i := range n {
		out, in := labels[target[b+i]], labels[source[a+i]]
		if out != in {
			return nil, fmt.Errorf("trace: position %d of the target, labelled %d, cannot feed position %d of the source, labelled %d", b+i, out, a+i, in)
		}
	}
	open, err := d.WithBoundary(source[:a], target[:b])
	if err != nil {
		return nil, err
	}
	return open.Unify(source[a:], target[b:])
}
