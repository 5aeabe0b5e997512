package graph

// This file is Kahn's algorithm, a layer at a time, for a diagram in which no wire
// has two readers or two writers. The frontier lists an operation once for each of its
// inputs that the previous layer wrote. Goroutines share the frontier and lower those
// operations' in-degrees. One that reaches zero takes the current layer, and puts its
// readers in the next frontier. The order of a frontier depends on timing, but the
// layers do not.

import (
	"sync/atomic"
	"unsafe"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A kahnNode has all that the algorithm needs of an operation, so that a visit
// costs one cache miss.
type kahnNode struct {
	// inDegree is how many more times the operation will be in a frontier. After the
	// last, it holds the complement of the operation's layer, which is negative.
	inDegree int32
	// readers are those of the first two outputs, or noOperation.
	readers [2]int32
}

// manyReaders stands for the second reader when there are more than two outputs.
const manyReaders = -2

type kahn struct {
	inputs, outputs ports
	readers         []int32 // of each wire; marked once the writer has been seen
	nodes           []kahnNode
}

// parallelLayers reports false if a wire is shared or there is a cycle.
func parallelLayers(d *Diagram) (layers []int32, ok bool) {
	k := &kahn{inputs: portsOf(d.inputs), outputs: portsOf(d.outputs)}
	k.readers, ok = k.inputs.invert(d.Wires())
	if !ok {
		return nil, false
	}
	k.nodes = newKahnNodes(d.Operations())
	if !bulk.All(d.Operations(), k.initialize) {
		return nil, false
	}
	k.run(k.firstFrontier())

	// The readers are done with, and their memory has been paged in already.
	layers = bulk.Reserve(k.readers, len(k.nodes))[:len(k.nodes):len(k.nodes)]
	allReached := bulk.All(len(layers), func(low, high int) bool {
		for operation := low; operation < high; operation++ {
			layers[operation] = ^k.nodes[operation].inDegree
			if layers[operation] < 0 {
				return false
			}
		}
		return true
	})
	return layers, allReached
}

// newKahnNodes cuts the nodes from an array, which unlike a plain slice has huge pages.
func newKahnNodes(n int) []kahnNode {
	const fields = int(unsafe.Sizeof(kahnNode{}) / unsafe.Sizeof(int32(0)))
	memory := bulk.Unset(fields * n)
	return unsafe.Slice((*kahnNode)(unsafe.Pointer(&memory[0])), n)
}

// toggleMark moves an entry of readers to below noOperation, or back.
func toggleMark(reader int32) int32 { return noOperation - 2 - reader }

// initialize fills a batch of nodes, and marks the wires that they write. It
// reports false if one was marked already.
func (k *kahn) initialize(low, high int) bool {
	bulk.Prefetch(k.readers, k.outputs.batch(high))
	for operation := int32(low); operation < int32(high); operation++ {
		// An operation without inputs is put in the first frontier, once.
		inDegree := max(1, len(k.inputs.at(operation)))
		node := kahnNode{int32(inDegree), [2]int32{noOperation, noOperation}}
		for port, wire := range k.outputs.at(operation) {
			reader := atomic.LoadInt32(&k.readers[wire])
			if reader < noOperation || !atomic.CompareAndSwapInt32(&k.readers[wire], reader, toggleMark(reader)) {
				return false
			}
			if port < len(node.readers) {
				node.readers[port] = reader
			} else {
				node.readers[1] = manyReaders
			}
		}
		k.nodes[operation] = node
	}
	return true
}

// firstFrontier has the readers of the wires that nothing writes, and the operations that read nothing.
func (k *kahn) firstFrontier() []int32 {
	frontier := bulk.Filter(len(k.readers), func(wire int) bool { return k.readers[wire] > noOperation })
	bulk.Each(len(frontier), func(low, high int) {
		for i := low; i < high; i++ {
			frontier[i] = k.readers[frontier[i]]
		}
	})
	sources := bulk.Filter(len(k.nodes), func(operation int) bool { return len(k.inputs.at(int32(operation))) == 0 })
	return append(bulk.Grow(frontier, len(sources)), sources...)
}

func (k *kahn) run(frontier []int32) {
	var next []int32
	var parts [][]int32 // of the next frontier, one for each chunk
	for layer := int32(0); len(frontier) > 0; layer++ {
		if len(frontier) < 2*bulk.Grain {
			next = k.visit(next[:0], frontier, layer)
		} else {
			next, parts = k.visitInParallel(next, parts, frontier, layer)
		}
		frontier, next = next, frontier
	}
}

// visitInParallel reuses the memory of next and of parts.
func (k *kahn) visitInParallel(next []int32, parts [][]int32, frontier []int32, layer int32) ([]int32, [][]int32) {
	split := bulk.SplitOf(len(frontier))
	for len(parts) < split.Chunks {
		parts = append(parts, nil)
	}
	split.Run(func(chunk, low, high int) {
		room := bulk.Reserve(parts[chunk], 2*(high-low))
		parts[chunk] = k.visit(room, frontier[low:high], layer)
	})
	return split.Join(next, parts), parts
}

// visit lowers the in-degrees of part of a frontier, and appends to the next frontier.
func (k *kahn) visit(next, frontier []int32, layer int32) []int32 {
	for i, operation := range frontier {
		ahead := i + bulk.Batch
		if i%bulk.Batch == 0 && ahead < len(frontier) {
			bulk.Prefetch(k.nodes, frontier[ahead:min(ahead+bulk.Batch, len(frontier))])
		}
		node := &k.nodes[operation]
		// The last visit has no rival, and so needs no locked instruction.
		isLast := atomic.LoadInt32(&node.inDegree) == 1 || atomic.AddInt32(&node.inDegree, -1) == 0
		if !isLast {
			continue
		}
		node.inDegree = ^layer
		if node.readers[1] != manyReaders {
			next = appendReader(next, node.readers[0])
			next = appendReader(next, node.readers[1])
			continue
		}
		for _, wire := range k.outputs.at(operation) {
			next = appendReader(next, toggleMark(k.readers[wire]))
		}
	}
	return next
}

func appendReader(frontier []int32, reader int32) []int32 {
	if reader == noOperation {
		return frontier
	}
	return append(frontier, reader)
}
