package graph

import (
	"cmp"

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
// A wire is on a path if a search forwards from From and a search backwards from To
// both reach it. They run in parallel if the operations are in order.
func (d *Diagram) OnPaths(p Paths) ([]int32, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if err := p.check(d); err != nil {
		return nil, err
	}
	c, err := d.incidence()
	if err != nil {
		return nil, err
	}
	forward := search{direction: c.forward(), diagram: d, wires: p.Wires, operations: p.Operations}
	backward := search{direction: c.backward(), diagram: d, wires: p.Wires, operations: p.Operations}
	notDownstream := forward.run(p.From)
	notUpstream := backward.run(p.To)

	marks := bulk.Unset(d.Wires())
	bulk.Each(len(marks), func(low, high int) {
		for wire := int32(low); wire < int32(high); wire++ {
			isBetween := !notDownstream.has(wire) && !notUpstream.has(wire)
			marks[wire] = 0
			if isBetween || forward.seeds.has(wire) || backward.seeds.has(wire) {
				marks[wire] = 1
			}
		}
	})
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
