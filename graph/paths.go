package graph

import (
	"cmp"
	"errors"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// Paths describes the paths from some wires to others. A path enters an operation
// by any input and leaves it by any output.
type Paths struct {
	From, To []int32
	// Wires and Operations say, for each label, whether a path may pass through it.
	Wires, Operations []bool
}

// OnPaths returns a new array with a 1 for each wire that lies on one of the paths,
// or is in From or To, and a 0 for every other. No wire of d may have two writers
// or two readers among the operations, but there may be cycles.
//
// It searches forwards from From and backwards from To at the same time. A wire is
// on a path if the one search reaches its writer and the other its reader.
func (d *Diagram) OnPaths(p Paths) ([]int32, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if err := p.check(d); err != nil {
		return nil, err
	}
	inputs, outputs := portsOf(d.inputs), portsOf(d.outputs)
	readers, oneReader := inputs.invert(d.Wires())
	writers, oneWriter := outputs.invert(d.Wires())
	if !oneReader || !oneWriter {
		return nil, errors.New("the diagram is not monogamous: a wire has two readers or two writers")
	}
	p.block(d, readers)
	p.block(d, writers)

	var downstream, upstream []int32
	concurrently(d.Operations(),
		func() { downstream = reach(onWires(nil, readers, p.From), outputs, readers) },
		func() { upstream = reach(onWires(nil, writers, p.To), inputs, writers) })

	marks := bulk.Unset(d.Wires())
	bulk.Each(len(marks), func(low, high int) {
		for wire := low; wire < high; wire++ {
			marks[wire] = 0
			if writers[wire] != noOperation && readers[wire] != noOperation {
				marks[wire] = downstream[writers[wire]] & upstream[readers[wire]]
			}
		}
	})
	for _, ends := range [...][]int32{p.From, p.To} {
		for _, wire := range ends {
			marks[wire] = 1
		}
	}
	return marks, nil
}

func (p Paths) check(d *Diagram) error {
	_, fromErr := shared.wireList("the start of a path", p.From, d.Wires())
	_, toErr := shared.wireList("the end of a path", p.To, d.Wires())
	return cmp.Or(
		fromErr,
		toErr,
		checkTable("wire", d.WireLabels(), len(p.Wires)),
		checkTable("operation", d.OperationLabels(), len(p.Operations)),
	)
}

// block cuts a wire off from its operation wherever a path may not pass one of them.
func (p Paths) block(d *Diagram, operationOf []int32) {
	wireLabels, operationLabels := d.WireLabels(), d.OperationLabels()
	bulk.Each(len(operationOf), func(low, high int) {
		for wire := low; wire < high; wire++ {
			operation := operationOf[wire]
			if operation == noOperation {
				continue
			}
			if !p.Wires[wireLabels[wire]] || !p.Operations[operationLabels[operation]] {
				operationOf[wire] = noOperation
			}
		}
	})
}

// concurrently runs two tasks of the given size, at once if that is worth a goroutine.
func concurrently(size int, first, second func()) {
	var other sync.WaitGroup
	if bulk.SplitOf(size).Chunks > 1 {
		other.Go(first)
	} else {
		first()
	}
	second()
	other.Wait()
}

// reach returns a 1 for each operation that the seeds lead to, and a 0 for the rest.
// It leaves an operation by its exits, and a wire leads to the operation that
// leadsTo names. It overwrites the seeds, among which may be noOperation.
//
// This is breadth-first search. Goroutines share each frontier that is wide
// enough, and race to claim what it leads to. The order of a frontier depends on
// timing, but the result does not.
func reach(seeds []int32, exits ports, leadsTo []int32) []int32 {
	s := &breadthFirst{exits: exits, leadsTo: leadsTo, visited: bulk.Filled(exits.operations(), 0)}
	frontier := s.claim(seeds)
	var next []int32
	var parts [][]int32 // of the next frontier, one for each chunk
	for len(frontier) > 0 {
		split := bulk.SplitOf(len(frontier))
		if split.Chunks == 1 {
			next = s.advance(next[:0], frontier)
		} else {
			parts = append(parts, make([][]int32, max(0, split.Chunks-len(parts)))...)
			split.Run(func(chunk, low, high int) { parts[chunk] = s.advance(parts[chunk][:0], frontier[low:high]) })
			next = split.Join(next, parts)
		}
		frontier, next = next, frontier
	}
	return s.visited
}

type breadthFirst struct {
	exits            ports
	leadsTo, visited []int32
}

// advance appends the unvisited operations that the frontier leads to. Each hop has
// a loop of its own, so that the processor can overlap the cache misses.
func (s *breadthFirst) advance(next, frontier []int32) []int32 {
	const operationsAtOnce = 256
	for batch := range slices.Chunk(frontier, operationsAtOnce) {
		start := len(next)
		if len(batch) > 1 {
			bulk.Prefetch(s.exits.offsets, batch)
		}
		for _, operation := range batch {
			for _, wire := range s.exits.at(operation) {
				next = push(next, wire)
			}
		}
		found := next[start:]
		for i, wire := range found {
			found[i] = s.leadsTo[wire]
		}
		if len(batch) > 1 {
			bulk.Prefetch(s.visited, found)
		}
		next = next[:start+len(s.claim(found))]
	}
	return next
}

// claim marks the operations as visited, and keeps those that were not already.
func (s *breadthFirst) claim(operations []int32) []int32 {
	claimed := operations[:0]
	for _, operation := range operations {
		if operation == noOperation || atomic.LoadInt32(&s.visited[operation]) == 1 {
			continue
		}
		if atomic.CompareAndSwapInt32(&s.visited[operation], 0, 1) {
			claimed = append(claimed, operation)
		}
	}
	return claimed
}
