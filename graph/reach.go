package graph

// This file finds the wires that some seeds lead to, in either direction.
//
// Following paths outwards takes one step after another, and a cache miss at each.
// But most of a diagram is usually reached, so it is quicker to assume that all of
// it is, and to strike out what is not: an operation none of whose entries is reached
// does not reach its exits. If the operations are in order, one sweep over them
// strikes out everything that it should. A strike is right whenever it is made, so
// goroutines sweep their chunks at the same time, until a round changes nothing.
// Only where unreached paths run across many chunks does one goroutine finish the work.

import (
	"slices"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// parallelRounds is how often goroutines share a sweep before one takes it over.
const parallelRounds = 2

// An incidence is a diagram's ports with their inverses.
type incidence struct {
	inputs, outputs  ports
	readers, writers []int32 // the operation at each end of a wire, or noOperation
	sorted           bool    // each wire's writer comes before its reader
}

// incidence fails if a wire is at two input ports, or at two output ports.
func (d *Diagram) incidence() (*incidence, error) {
	inputs, outputs := portsOf(d.inputs), portsOf(d.outputs)
	readers, oneReader := inputs.invert(d.Wires())
	writers, oneWriter := outputs.invert(d.Wires())
	if !oneReader || !oneWriter {
		return nil, d.CheckMonogamous()
	}
	backwards := bulk.Any(d.Wires(), func(low, high int) bool {
		for wire := low; wire < high; wire++ {
			if readers[wire] != noOperation && readers[wire] <= writers[wire] {
				return true
			}
		}
		return false
	})
	return &incidence{inputs, outputs, readers, writers, !backwards}, nil
}

// A direction is an incidence as a search sees it, which may be against the wires.
type direction struct {
	entries, exits     ports
	leadsTo, comesFrom []int32 // for each wire, an operation or noOperation
	sorted, backward   bool
}

func (c *incidence) forward() direction {
	return direction{entries: c.inputs, exits: c.outputs, leadsTo: c.readers, comesFrom: c.writers, sorted: c.sorted}
}

func (c *incidence) backward() direction {
	return direction{entries: c.outputs, exits: c.inputs, leadsTo: c.writers, comesFrom: c.readers, sorted: c.sorted, backward: true}
}

// A search is one use of a direction.
type search struct {
	direction
	diagram *Diagram
	// These say, for each label, whether a path may pass. Nil lets all pass.
	wires, operations []bool
	seeds, unreached  wireSet
}

// run returns the wires that the seeds do not lead to.
func (s *search) run(seeds []int32) wireSet {
	s.seeds = newWireSet(s.diagram.Wires(), seeds)
	if !s.sorted {
		return s.followPaths(seeds)
	}
	s.unreached = wiresWhere(s.diagram.Wires(), func(wire int32) bool {
		hasStart := s.comesFrom[wire] != noOperation || s.seeds.has(wire)
		return !hasStart || !s.passesWire(wire)
	})
	operations := s.diagram.Operations()
	if bulk.SplitOf(operations).Chunks > 1 {
		for range parallelRounds {
			if !bulk.Any(operations, s.sweep) {
				return s.unreached
			}
		}
	}
	s.sweep(0, operations)
	return s.unreached
}

func (s *search) passesWire(wire int32) bool {
	return s.wires == nil || s.wires[s.diagram.WireLabels()[wire]]
}

func (s *search) passesOperation(operation int32) bool {
	return s.operations == nil || s.operations[s.diagram.OperationLabels()[operation]]
}

// sweep strikes out the exits of the unreached operations in a range, which counts
// from where the search starts. It reports whether any of those was new.
func (s *search) sweep(low, high int) (changed bool) {
	last := int32(s.diagram.Operations() - 1)
	for step := int32(low); step < int32(high); step++ {
		operation := step
		if s.backward {
			operation = last - step
		}
		if s.passesOperation(operation) && !s.unreached.hasAll(s.entries.at(operation)) {
			continue
		}
		for _, wire := range s.exits.at(operation) {
			if !s.unreached.has(wire) && !s.seeds.has(wire) {
				s.unreached.add(wire)
				changed = true
			}
		}
	}
	return changed
}

// followPaths is depth-first search, for operations that are out of order. A sweep
// would never strike out a cycle, each of whose wires is reached from the one before.
func (s *search) followPaths(seeds []int32) wireSet {
	reached := make([]bool, s.diagram.Wires())
	visited := make([]bool, s.diagram.Operations())
	stack := slices.Clone(seeds)
	for len(stack) > 0 {
		wire := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		reached[wire] = s.passesWire(wire)
		next := s.leadsTo[wire]
		if reached[wire] && next != noOperation && !visited[next] && s.passesOperation(next) {
			visited[next] = true
			stack = append(stack, s.exits.at(next)...)
		}
	}
	return wiresWhere(len(reached), func(wire int32) bool { return !reached[wire] })
}

// A wireSet has a bit for each wire, so that it stays in cache. Goroutines may share it.
type wireSet []atomic.Uint64

const wiresPerWord = 64

func newWireSet(wires int, members []int32) wireSet {
	set := make(wireSet, (wires+wiresPerWord-1)/wiresPerWord)
	bulk.Each(len(members), func(low, high int) {
		for _, wire := range members[low:high] {
			set.add(wire)
		}
	})
	return set
}

func wiresWhere(wires int, isMember func(wire int32) bool) wireSet {
	set := newWireSet(wires, nil)
	bulk.Each(wires, func(low, high int) {
		for wire := int32(low); wire < int32(high); wire++ {
			if isMember(wire) {
				set.add(wire)
			}
		}
	})
	return set
}

func (s wireSet) add(wire int32) {
	s[uint32(wire)/wiresPerWord].Or(1 << (uint32(wire) % wiresPerWord))
}

func (s wireSet) has(wire int32) bool {
	return s[uint32(wire)/wiresPerWord].Load()&(1<<(uint32(wire)%wiresPerWord)) != 0
}

func (s wireSet) hasAll(wires []int32) bool {
	for _, wire := range wires {
		if !s.has(wire) {
			return false
		}
	}
	return true
}
