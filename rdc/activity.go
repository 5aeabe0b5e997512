package rdc

import (
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
)

// An activity says what a wire carries in the reverse pass.
//
// A wire is active if it lies on a differentiable path from a chosen input to a
// chosen output, or is one of those itself. Only active wires get a reverse object.
// That saves work, and it keeps a zero cotangent from meeting an infinite
// derivative and making a NaN.
type activity int32

const (
	inactive activity = iota // nothing
	active                   // a cotangent
	seeded                   // the cotangent 1, which is no wire: its writer's lens makes it

	activities = 3
)

// mark packs a type's label and an activity into one label.
func mark(label graph.Label, a activity) graph.Label { return activities*label + graph.Label(a) }

func activityOf(marked graph.Label) activity { return activity(marked % activities) }

func unmark(marked graph.Label) graph.Label { return marked / activities }

// markActivity returns the graph of d with each wire's activity in its label.
func markActivity(d *Diagram, s selection) (*graph.Diagram, error) {
	g := d.graph
	paths := graph.Paths{
		From:       pick(g.Source(), s.inputs),
		To:         pick(g.Target(), s.outputs),
		Wires:      mapped(d.types, func(t Type) bool { return t.DType.IsFloat() }),
		Operations: mapped(d.ops, isDifferentiable),
	}
	marks, err := g.OnPaths(paths) // 0 is inactive, and 1 active
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(d.ops, isLoop) {
		marks, err = narrowAtLoops(d, paths, marks)
		if err != nil {
			return nil, err
		}
	}
	if s.isLoss {
		marks[paths.To[0]] = int32(seeded)
	}
	labels := g.WireLabels()
	array.Each(len(marks), func(low, high int) {
		for wire := low; wire < high; wire++ {
			marks[wire] = mark(labels[wire], activity(marks[wire]))
		}
	})
	return g.WithWireLabels(marks)
}

// mapped returns f of each item.
func mapped[T, U any](items []T, f func(T) U) []U {
	results := make([]U, len(items))
	for i, item := range items {
		results[i] = f(item)
	}
	return results
}
