package graph

import "github.com/rdcc/rdcc/graph/internal/bulk"

// Layers returns the layer of each operation: zero if no operation writes a wire
// it reads, and otherwise one more than the highest layer of those that do.
// It takes linear time, and works in parallel on a monogamous diagram. The error is a *[CycleError].
func (d *Diagram) Layers() ([]int32, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if d.Operations() == 0 {
		return []int32{}, nil
	}
	if layers, ok := parallelLayers(d); ok {
		return layers, nil
	}
	// A wire is shared, or there is a cycle, which a depth-first search can name.
	order, err := d.Order()
	if err != nil {
		return nil, err
	}
	layers := bulk.Unset(d.Operations())
	readableFrom := bulk.Filled(d.Wires(), 0) // the first layer that may read each wire
	inputs, outputs := portsOf(d.inputs), portsOf(d.outputs)
	for _, operation := range order {
		var layer int32
		for _, wire := range inputs.at(operation) {
			layer = max(layer, readableFrom[wire])
		}
		for _, wire := range outputs.at(operation) {
			readableFrom[wire] = max(readableFrom[wire], layer+1)
		}
		layers[operation] = layer
	}
	return layers, nil
}
