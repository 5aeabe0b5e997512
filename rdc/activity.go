package rdc

import (
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// markActive relabels each wire as 2·label, plus 1 if it is active: if it lies
// on a differentiable path from a chosen input to a chosen output, or is one of
// those itself. Only active wires get a reverse object. That saves work, and it
// keeps a zero cotangent from meeting an infinite derivative and making a NaN.
func markActive(d *Diagram, of, wrt []int) (*graph.Diagram, error) {
	g := d.graph
	sources, targets := pick(g.Source(), wrt), pick(g.Target(), of)
	varied, useful := d.reach(sources, g.Inputs, g.Outputs), d.reach(targets, g.Outputs, g.Inputs)
	for _, w := range slices.Concat(sources, targets) {
		varied[w], useful[w] = true, true
	}
	var marked graph.Builder
	for w, label := range g.WireLabels() {
		marked.Wire(mark(label, varied[w] && useful[w]))
	}
	for x, label := range g.OperationLabels() {
		marked.Operation(label, g.Inputs(x), g.Outputs(x))
	}
	return marked.Build(g.Source(), g.Target())
}

// reach finds the float wires that the seeds lead to through differentiable
// operations, each entered by one side and left by the other.
func (d *Diagram) reach(seeds []int32, enter, leave func(operation int) []int32) []bool {
	g := d.graph
	next := slices.Repeat([]int{-1}, g.Wires()) // the operation that each wire enters
	for x, label := range g.OperationLabels() {
		if signature[d.ops[label].Kind].reverse != nil {
			for _, w := range enter(x) {
				next[w] = x
			}
		}
	}
	reached, visited := make([]bool, g.Wires()), make([]bool, g.Operations())
	for pending := slices.Clone(seeds); len(pending) > 0; {
		w := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		reached[w] = d.types[g.WireLabels()[w]].DType.IsFloat()
		if x := next[w]; reached[w] && x >= 0 && !visited[x] {
			visited[x], pending = true, append(pending, leave(x)...)
		}
	}
	return reached
}

// mark packs a flag into a label.
func mark(label graph.Label, flag bool) graph.Label {
	if flag {
		return 2*label + 1
	}
	return 2 * label
}

func isActive(marked graph.Label) bool { return marked%2 == 1 }
