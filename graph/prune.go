package graph

import (
	"errors"
	"fmt"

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
// writer, and may be at no more than one input port. The error for a cycle is a *[CycleError].
//
// The result is monogamous, and its operations are as [Diagram.Order] lists them.
// A value that has one use is one wire. Any other passes through one copy or discard,
// straight after its writer, whose outputs are in the order of their readers. So
// does an input that is returned, which keeps any wire from lying on both boundaries.
//
// A search backwards from the target and the effects finds the live operations. Each
// wire that they read is traced back through copies to the wire that first carried its
// value. A stable sort by that wire groups the uses of each value, and the groups give
// the new copies. Every step runs in parallel if the operations are in order.
func (d *Diagram) Prune(p Pruning) (*Diagram, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if err := p.check(d); err != nil {
		return nil, err
	}
	d, c, err := d.inOrder()
	if err != nil {
		return nil, err
	}
	if !hasOneWriter(d, c) {
		return nil, checkOneWriter(d)
	}
	live, err := p.live(d, c)
	if err != nil {
		return nil, err
	}
	uses := finfun.Coproduct(d.inputs.Select(live).Values(), d.target)
	if err := uses.Err(); err != nil {
		return nil, err
	}
	return insertCopies(d, live.Table(), p.origins(d, c, uses), p.Copy)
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

// inOrder returns d with its operations in an order in which they can run.
func (d *Diagram) inOrder() (*Diagram, *incidence, error) {
	c, err := d.incidence()
	if err != nil || c.sorted {
		return d, c, err
	}
	order, err := d.Order()
	if err != nil {
		return nil, nil, err
	}
	permutation := finfun.Adopt(order, d.Operations())
	sorted, err := checked(Diagram{
		source: d.source, target: d.target, wires: d.wires,
		operations: permutation.Then(d.operations),
		inputs:     d.inputs.Select(permutation),
		outputs:    d.outputs.Select(permutation),
	})
	if err != nil {
		return nil, nil, err
	}
	c, err = sorted.incidence()
	return sorted, c, err
}

// hasOneWriter reports whether the source has, once each, the wires that no operation writes.
func hasOneWriter(d *Diagram, c *incidence) bool {
	if len(d.Source())+len(c.outputs.wires) != d.Wires() {
		return false
	}
	// With just as many writers as wires, a wire has two only if another has none.
	source := newWireSet(d.Wires(), d.Source())
	return !bulk.Any(d.Wires(), func(low, high int) bool {
		for wire := int32(low); wire < int32(high); wire++ {
			if c.writers[wire] == noOperation && !source.has(wire) {
				return true
			}
		}
		return false
	})
}

// live lists, in order, the operations that are needed and are not copies.
func (p Pruning) live(d *Diagram, c *incidence) (finfun.Function, error) {
	labels := d.OperationLabels()
	effects := bulk.Filter(len(labels), func(operation int) bool { return p.Effects[labels[operation]] })
	operands := d.inputs.Select(finfun.Adopt(effects, len(labels))).Values()
	seeds := finfun.Coproduct(d.target, operands)
	s := search{direction: c.backward(), diagram: d}
	dead := s.run(seeds.Table())
	live := bulk.Filter(len(labels), func(operation int) bool {
		label := labels[operation]
		isNeeded := p.Effects[label] || !dead.hasAll(c.outputs.at(int32(operation)))
		return isNeeded && !p.Copies[label]
	})
	return finfun.Adopt(live, len(labels)), seeds.Err()
}

// origins returns, for each of the wires, the one that has its value and was not
// written by a copy. A copy's input is the parent of its outputs, so those are roots.
func (p Pruning) origins(d *Diagram, c *incidence, wires finfun.Function) finfun.Function {
	labels := d.OperationLabels()
	parents := bulk.NewForest(d.Wires())
	bulk.Each(len(labels), func(low, high int) {
		for operation := int32(low); operation < int32(high); operation++ {
			if !p.Copies[labels[operation]] {
				continue
			}
			input := c.inputs.at(operation)[0]
			for _, output := range c.outputs.at(operation) {
				parents[output] = input
			}
		}
	})
	return finfun.Adopt(parents.Roots(wires.Table()), d.Wires())
}
