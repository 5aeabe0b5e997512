package graph

import (
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/finfun"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// Pruning tells [Diagram.Prune] what the operations of a signature do.
type Pruning struct {
	// Copies says, for each label, whether the operation has one input and gives
	// its value to each output. One with no outputs is a discard.
	Copies []bool
	// Effects says, for each label, whether the operation stays though nothing reads it.
	Effects []bool
	// Copy returns the label of the copy with n outputs, which is a discard for
	// none. It is called from the calling goroutine, once for each n that is needed.
	Copy func(n int) Label
}

// Prune returns d without the operations that neither the target nor an effect
// needs, and with its copies in normal form. Each wire of d needs exactly one
// writer, and may have any number of readers. The error for a cycle is a *[CycleError].
//
// The result is monogamous, and its operations are as [Diagram.Order] lists them.
// A value that has one use is one wire. Any other passes through one copy or discard,
// straight after its writer, whose outputs are in the order of their readers. So
// does an input that is returned, which keeps any wire from lying on both boundaries.
//
// A search backwards from the target and the effects finds the live operations. Pointer
// jumping traces each wire back through copies to the wire that first carried its value.
// A stable sort by that wire groups the uses of each value, and the groups give the new copies.
func (d *Diagram) Prune(p Pruning) (*Diagram, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if err := p.check(d); err != nil {
		return nil, err
	}
	d, writers, err := d.inOrder()
	if err != nil {
		return nil, err
	}
	kept := finfun.Adopt(p.live(d, writers), d.Operations())
	origins := finfun.Adopt(p.origins(d, writers), d.Wires())
	inputs := d.inputs.Select(kept)
	uses := finfun.Coproduct(inputs.Values(), d.target).Then(origins)
	if err := uses.Err(); err != nil {
		return nil, err
	}
	return insertCopies(d, kept.Table(), uses, p.Copy)
}

func (p Pruning) check(d *Diagram) error {
	if p.Copy == nil {
		return errors.New("pruning needs a Copy function")
	}
	labels := d.OperationLabels()
	if err := checkTable("operation", labels, min(len(p.Copies), len(p.Effects))); err != nil {
		return err
	}
	inputs := portsOf(d.inputs)
	return bulk.Try(len(labels), func(low, high int) error {
		for operation := int32(low); operation < int32(high); operation++ {
			arity := len(inputs.at(operation))
			if p.Copies[labels[operation]] && arity != 1 {
				return fmt.Errorf("operation %d is a copy, but has %d inputs", operation, arity)
			}
		}
		return nil
	})
}

// inOrder returns d with its operations in an order in which they can run, and the
// writer of each wire. It checks that each wire has exactly one.
func (d *Diagram) inOrder() (sorted *Diagram, writers []int32, err error) {
	inputs, outputs := portsOf(d.inputs), portsOf(d.outputs)
	writers, unshared := outputs.invert(d.Wires())
	if !unshared || !sourceWritesTheRest(d, writers) {
		return nil, nil, checkOneWriter(d)
	}
	isSorted := bulk.All(d.Operations(), func(low, high int) bool {
		for operation := int32(low); operation < int32(high); operation++ {
			for _, wire := range inputs.at(operation) {
				if writers[wire] >= operation {
					return false
				}
			}
		}
		return true
	})
	if isSorted {
		return d, writers, nil
	}
	order, err := d.Order()
	if err != nil {
		return nil, nil, err
	}
	permutation := finfun.Adopt(order, d.Operations())
	sorted, err = checked(Diagram{
		source: d.source, target: d.target, wires: d.wires,
		operations: permutation.Then(d.operations),
		inputs:     d.inputs.Select(permutation),
		outputs:    d.outputs.Select(permutation),
	})
	if err != nil {
		return nil, nil, err
	}
	outputs = portsOf(sorted.outputs)
	writers, _ = outputs.invert(d.Wires())
	return sorted, writers, nil
}

// sourceWritesTheRest reports whether the source has, once each, the wires that no operation writes.
func sourceWritesTheRest(d *Diagram, writers []int32) bool {
	source := d.Source()
	if len(source)+d.outputs.Values().Source() != d.Wires() {
		return false
	}
	seen := make([]bool, d.Wires())
	for _, wire := range source {
		if writers[wire] != noOperation || seen[wire] {
			return false
		}
		seen[wire] = true
	}
	return true
}

// live lists, in order, the operations that are needed and are not copies.
func (p Pruning) live(d *Diagram, writers []int32) []int32 {
	labels := d.OperationLabels()
	effects := bulk.Filter(len(labels), func(operation int) bool { return p.Effects[labels[operation]] })
	seeds := slices.Concat(onWires(nil, writers, d.Target()), effects)
	needed := reach(seeds, portsOf(d.inputs), writers)
	return bulk.Filter(len(labels), func(operation int) bool {
		return needed[operation] == 1 && !p.Copies[labels[operation]]
	})
}

// origins returns, for each wire, the wire that has its value and was not written by a copy.
func (p Pruning) origins(d *Diagram, writers []int32) []int32 {
	labels, inputs := d.OperationLabels(), portsOf(d.inputs)
	origins := bulk.Unset(d.Wires())
	bulk.Each(len(origins), func(low, high int) {
		for wire := low; wire < high; wire++ {
			origins[wire] = int32(wire)
			writer := writers[wire]
			if writer != noOperation && p.Copies[labels[writer]] {
				origins[wire] = inputs.at(writer)[0]
			}
		}
	})
	// Each round at least halves every distance. Jumping in place is safe, since
	// whatever another goroutine has stored is further along the same way.
	for {
		var moved atomic.Bool
		bulk.Each(len(origins), func(low, high int) {
			if jump(origins, low, high) {
				moved.Store(true)
			}
		})
		if !moved.Load() {
			return origins
		}
	}
}

// jump points some vertices of a forest at their grandparents, and reports whether any moved.
func jump(parents []int32, low, high int) (moved bool) {
	for vertex := low; vertex < high; vertex++ {
		parent := atomic.LoadInt32(&parents[vertex])
		grandparent := atomic.LoadInt32(&parents[parent])
		if grandparent != parent {
			atomic.StoreInt32(&parents[vertex], grandparent)
			moved = true
		}
	}
	return moved
}
