package term

import (
	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/finfun"
)

// labelCount is the target of every labelling.
const labelCount = array.MaxLength

// tensorLeaves places the leaves side by side, without making a diagram of each.
// The families hold each leaf's source and target.
func (t *Term) tensorLeaves() (leaves *graph.Diagram, sources, targets finfun.Segmented, err error) {
	var s tensorBuilder
	arities := make([]int32, len(t.leaves))
	coarities := make([]int32, len(t.leaves))
	for leaf := range t.leaves {
		sourceStart, targetStart := len(s.sources), len(s.targets)
		s.add(t.atom(leaf))
		arities[leaf] = int32(len(s.sources) - sourceStart)
		coarities[leaf] = int32(len(s.targets) - targetStart)
	}
	leaves, err = s.graph.Build(nil, nil)
	sources = finfun.Split(finfun.New(s.sources, int(s.wires)), arities)
	targets = finfun.Split(finfun.New(s.targets, int(s.wires)), coarities)
	return leaves, sources, targets, err
}

// A tensorBuilder is a tensor of atoms that is still growing.
type tensorBuilder struct {
	graph            graph.Builder
	wires            int32
	sources, targets []int32
	inputs, outputs  []int32 // scratch space
}

func (s *tensorBuilder) add(a atom) {
	start := s.wires
	switch a.kind {
	case Generator:
		middle := s.addWires(a.first)
		end := s.addWires(a.second)
		s.sources = appendRange(s.sources, start, middle)
		s.targets = appendRange(s.targets, middle, end)
		s.graph.Operation(a.value, s.sources[len(s.sources)-len(a.first):], s.targets[len(s.targets)-len(a.second):])
	case Identity, Twist: // an identity is a twist with nothing below
		middle := s.addWires(a.first)
		end := s.addWires(a.second)
		s.sources = appendRange(s.sources, start, end)
		s.targets = appendRange(s.targets, middle, end)
		s.targets = appendRange(s.targets, start, middle)
	case Spider:
		s.addWires(a.third)
		s.sources = appendShifted(s.sources, a.first, start)
		s.targets = appendShifted(s.targets, a.second, start)
	case Embedded:
		s.addDiagram(a.diagram)
	}
}

func (s *tensorBuilder) addDiagram(d *graph.Diagram) {
	start := s.wires
	s.addWires(d.WireLabels())
	s.sources = appendShifted(s.sources, d.Source(), start)
	s.targets = appendShifted(s.targets, d.Target(), start)
	for operation, label := range d.OperationLabels() {
		s.inputs = appendShifted(s.inputs[:0], d.Inputs(operation), start)
		s.outputs = appendShifted(s.outputs[:0], d.Outputs(operation), start)
		s.graph.Operation(label, s.inputs, s.outputs)
	}
}

// addWires returns the number of wires so far.
func (s *tensorBuilder) addWires(labels []graph.Label) int32 {
	for _, label := range labels {
		s.wires = s.graph.Wire(label) + 1
	}
	return s.wires
}

func appendRange(list []int32, start, end int32) []int32 {
	for wire := start; wire < end; wire++ {
		list = append(list, wire)
	}
	return list
}

func appendShifted(list, wires []int32, shift int32) []int32 {
	for _, wire := range wires {
		list = append(list, wire+shift)
	}
	return list
}
