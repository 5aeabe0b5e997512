package rdc

import (
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// mostNarrowings bounds the searches of [narrowAtLoops], which keeps it linear.
const mostNarrowings = 3

// narrowAtLoops corrects a search for paths, which supposes that every operand of a loop leads
// to every result. It closes the wires that a body leaves inactive, and searches again.
func narrowAtLoops(d *Diagram, paths graph.Paths, marks []int32) ([]int32, error) {
	g := d.graph
	paths.Wires = []bool{inactive: false, active: true}
	for range mostNarrowings {
		open := slices.Clone(marks)
		for i, label := range g.OperationLabels() {
			x := instance{op: d.ops[label], source: pick(marks, g.Inputs(i)), target: pick(marks, g.Outputs(i))}
			if !isLoop(x.op) || !x.passesCotangent() {
				continue
			}
			body, err := x.op.Body.readyToDifferentiate()
			if err != nil {
				return nil, err
			}
			inBody := activeInBody(x, body)
			closeOthers(open, g.Inputs(i), inBody.inputs)
			closeOthers(open, g.Outputs(i), inBody.outputs)
		}
		if slices.Equal(open, marks) {
			break
		}
		relabelled, err := g.WithWireLabels(open)
		if err != nil {
			return nil, err
		}
		marks, err = relabelled.OnPaths(paths)
		if err != nil {
			return nil, err
		}
	}
	return marks, nil
}

// closeOthers marks as inactive the wires that are not at one of the rising positions.
func closeOthers(marks, wires, positions []int32) {
	for i, wire := range wires {
		if _, isKept := slices.BinarySearch(positions, int32(i)); !isKept {
			marks[wire] = int32(inactive)
		}
	}
}

// activeInBody selects the inputs and outputs of a loop's body that need a cotangent,
// given the activity of the loop's own operands and results.
//
// A carry is active if it is so in any round, which is a fixed point. That is found at
// once by joining each carry's output to its input, and searching the cyclic graph:
// forwards from the active operands, and backwards from the active results.
func activeInBody(x instance, body *Diagram) selection {
	g := body.graph
	source, target := g.Source(), g.Target()
	carries := x.op.Loop.Carries

	// The vertices are the wires and then the operations.
	successors := make([][]int32, g.Wires()+g.Operations())
	predecessors := make([][]int32, len(successors))
	connect := func(from, to, wire int32) {
		if body.typeOfWire(wire).DType.IsFloat() {
			successors[from] = append(successors[from], to)
			predecessors[to] = append(predecessors[to], from)
		}
	}
	for i, label := range g.OperationLabels() {
		if !isDifferentiable(body.ops[label]) {
			continue
		}
		operation := int32(g.Wires() + i)
		for _, wire := range g.Inputs(i) {
			connect(wire, operation, wire)
		}
		for _, wire := range g.Outputs(i) {
			connect(operation, wire, wire)
		}
	}
	for k := range carries {
		connect(target[k], source[k], source[k])
	}

	// A carry's input stands for it in every round, and after the last.
	results := slices.Concat(source[:carries], target[carries:])
	varied := reachable(successors, pick(source, activePositions(x.source)))
	useful := reachable(predecessors, pick(results, activePositions(x.target)))
	onPath := func(wires []int32) (positions []int32) {
		for i, wire := range wires {
			if varied[wire] && useful[wire] {
				positions = append(positions, int32(i))
			}
		}
		return positions
	}
	return selection{inputs: onPath(source), outputs: onPath(results)}
}

// activePositions lists the marked labels that are not inactive.
func activePositions(marked []int32) (positions []int32) {
	for i, label := range marked {
		if activityOf(label) != inactive {
			positions = append(positions, int32(i))
		}
	}
	return positions
}

// reachable marks the vertices to which a path leads from one of the seeds. It consumes those.
func reachable(edges [][]int32, seeds []int32) []bool {
	reached := make([]bool, len(edges))
	for pending := seeds; len(pending) > 0; {
		last := len(pending) - 1
		vertex := pending[last]
		pending = pending[:last]
		if !reached[vertex] {
			reached[vertex] = true
			pending = append(pending, edges[vertex]...)
		}
	}
	return reached
}

// activeParts cuts the rising positions of some operands, as [Loop.parts] cuts all of them.
func (l Loop) activeParts(positions []int32) (carries, scanned, invariants []int32) {
	firstScanned, _ := slices.BinarySearch(positions, int32(l.Carries))
	firstInvariant, _ := slices.BinarySearch(positions, int32(l.Carries+l.Scanned))
	return positions[:firstScanned], positions[firstScanned:firstInvariant], positions[firstInvariant:]
}
