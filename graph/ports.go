package graph

import (
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/finfun"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// ports is the inputs, or the outputs, of every operation, unpacked for an inner loop.
type ports struct{ offsets, wires []int32 }

func portsOf(s finfun.Segmented) ports {
	return ports{s.List().Segments().Offsets(), s.List().Values()}
}

func (p *ports) operations() int { return len(p.offsets) - 1 }

func (p *ports) at(operation int32) []int32 {
	return p.wires[p.offsets[operation]:p.offsets[operation+1]]
}

// batch returns the wires of a batch of operations, from first on.
func (p *ports) batch(first int) []int32 {
	end := min(first+bulk.Batch, p.operations())
	return p.wires[p.offsets[first]:p.offsets[end]]
}

// noOperation is the entry of an inverted table for a wire that is at no port.
const noOperation = -1

// invert returns, for each wire, the operation that has it at one of these ports.
// It reports false if some wire is at two of them.
func (p *ports) invert(wires int) (operationOf []int32, unshared bool) {
	operationOf = bulk.Filled(wires, noOperation)
	unshared = bulk.All(p.operations(), func(low, high int) bool {
		bulk.Prefetch(operationOf, p.batch(high))
		for operation := int32(low); operation < int32(high); operation++ {
			for _, wire := range p.at(operation) {
				previous := atomic.SwapInt32(&operationOf[wire], operation)
				if previous != noOperation {
					return false
				}
			}
		}
		return true
	})
	return operationOf, unshared
}
