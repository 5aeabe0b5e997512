package rdc

import "slices"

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
