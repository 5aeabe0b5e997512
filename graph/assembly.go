package graph

import (
	"github.com/rdcc/rdcc/graph/finfun"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// An assembly is the tables of a new diagram while goroutines fill them. A first
// pass adds up the extent of what each chunk of the work will write. The prefix
// sums of those say where each chunk starts, so the second pass needs no lock.
type assembly struct {
	wires, operations []Label
	inputs, outputs   ports
}

// An extent counts some operations and their ports. The extent of all that comes
// before an operation is its position in an assembly.
type extent struct{ operations, inputs, outputs int64 }

func (e extent) plus(other extent) extent {
	return extent{e.operations + other.operations, e.inputs + other.inputs, e.outputs + other.outputs}
}

func (e extent) minus(other extent) extent {
	return extent{e.operations - other.operations, e.inputs - other.inputs, e.outputs - other.outputs}
}

// chunkStarts measures each chunk, and returns where each starts and then the total.
func chunkStarts[Size any](split bulk.Split, first Size, plus func(a, b Size) Size, measure func(low, high int) Size) []Size {
	starts := make([]Size, split.Chunks+1)
	starts[0] = first
	split.Run(func(chunk, low, high int) { starts[chunk+1] = measure(low, high) })
	for chunk := range split.Chunks {
		starts[chunk+1] = plus(starts[chunk], starts[chunk+1])
	}
	return starts
}

func newAssembly(wires int64, size extent) (*assembly, error) {
	if err := bulk.CheckLength(max(wires, size.operations, size.inputs, size.outputs)); err != nil {
		return nil, err
	}
	operations := int(size.operations)
	a := &assembly{
		wires:      bulk.Unset(int(wires)),
		operations: bulk.Unset(operations),
		inputs:     ports{bulk.Unset(operations + 1), bulk.Unset(int(size.inputs))},
		outputs:    ports{bulk.Unset(operations + 1), bulk.Unset(int(size.outputs))},
	}
	a.inputs.offsets[0] = 0
	a.outputs.offsets[0] = 0
	return a, nil
}

// diagram checks the finished tables, and gives them a boundary.
func (a *assembly) diagram(source, target []int32) (*Diagram, error) {
	wires := len(a.wires)
	return checked(Diagram{
		source:     finfun.Adopt(source, wires),
		target:     finfun.Adopt(target, wires),
		wires:      finfun.Adopt(a.wires, labelCount),
		operations: finfun.Adopt(a.operations, labelCount),
		inputs:     finfun.SplitAt(finfun.Adopt(a.inputs.wires, wires), a.inputs.offsets),
		outputs:    finfun.SplitAt(finfun.Adopt(a.outputs.wires, wires), a.outputs.offsets),
	})
}
