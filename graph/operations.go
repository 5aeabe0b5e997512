package graph

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/finfun"
)

// An OperationList is a list of operations, each with a chosen type.
type OperationList struct {
	Labels             []Label
	Arities, Coarities []int32 // how many inputs and outputs each has
	Sources, Targets   []Label // their source types end to end, and their target types
}

// TensorOperations returns the tensor of a [Singleton] for each operation, in
// closed form: the wires are all the inputs and then all the outputs, and no
// singleton is made. The slices are copied.
func TensorOperations(list OperationList) (*Diagram, error) {
	wires, wireErr := copied.labelling("wire", slices.Concat(list.Sources, list.Targets))
	operations, operationErr := copied.labelling("operation", list.Labels)
	inputs, inputErr := list.typing("source", list.Arities, len(list.Sources))
	outputs, outputErr := list.typing("target", list.Coarities, len(list.Targets))
	if err := cmp.Or(wireErr, operationErr, inputErr, outputErr); err != nil {
		return nil, err
	}
	return tensorOperations(operations, wires, inputs, outputs)
}

// typing cuts the given number of ports into one segment for each operation.
func (list OperationList) typing(side string, sizes []int32, ports int) (finfun.Segmented, error) {
	if len(sizes) != len(list.Labels) {
		return finfun.Segmented{}, fmt.Errorf("there are %d operations, but %d %s sizes", len(list.Labels), len(sizes), side)
	}
	if i := slices.IndexFunc(sizes, func(size int32) bool { return size < 0 }); i >= 0 {
		return finfun.Segmented{}, fmt.Errorf("operation %d has a %s of size %d", i, side, sizes[i])
	}
	if total := array.Sum(sizes); total != int64(ports) {
		return finfun.Segmented{}, fmt.Errorf("the %s sizes add up to %d, but there are %d %s labels", side, total, ports, side)
	}
	segments := finfun.Split(finfun.Terminal(ports), sizes)
	return segments, segments.Err()
}

// tensorOperations gives each port its own wire. Of inputs and outputs it uses
// only how they are cut.
func tensorOperations(operations, wires finfun.Function, inputs, outputs finfun.Segmented) (*Diagram, error) {
	in, out := inputs.Values().Source(), outputs.Values().Source()
	source, target := finfun.Injection(0, in, out), finfun.Injection(in, out, 0)
	return checked(Diagram{
		source: source, target: target, wires: wires, operations: operations,
		inputs: inputs.WithValues(source), outputs: outputs.WithValues(target),
	})
}
