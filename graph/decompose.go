package graph

import (
	"cmp"
	"fmt"

	"github.com/rdcc/rdcc/graph/finfun"
)

// A Decomposition is a Frobenius decomposition, which separates the operations of
// a diagram A → B from its wiring. All the wires run side by side as a bus W, and
// the diagram is
//
//	Source ; Read ; (Bus ⊗ Operations) ; Write ; Target
//
// where every factor but Operations is a spider.
type Decomposition struct {
	Bus        *Diagram // the identity on W
	Source     *Diagram // A → W
	Read       *Diagram // W → W ⊗ I branches a wire off the bus for each input port
	Operations *Diagram // I → O, as [TensorOperations] makes it
	Write      *Diagram // W ⊗ O → W joins each output port to the bus
	Target     *Diagram // W → B
}

// Decompose returns the Frobenius decomposition of d whose bus and operations are
// in the order of d's own. It takes linear time.
func (d *Diagram) Decompose() (Decomposition, error) {
	if d == nil {
		return Decomposition{}, errNilDiagram
	}
	bus := finfun.Identity(d.Wires())
	reads := d.inputs.Values()
	writes := d.outputs.Values()
	none := finfun.Split(finfun.Initial(d.Wires()), nil)
	operations, err := tensorOperations(d.operations, finfun.Coproduct(reads, writes).Then(d.wires), d.inputs, d.outputs)
	spider := func(source, target finfun.Function) *Diagram {
		s, failure := checked(Diagram{source: source, target: target, wires: d.wires, inputs: none, outputs: none})
		err = cmp.Or(err, failure)
		return s
	}
	parts := Decomposition{
		Bus:        spider(bus, bus),
		Source:     spider(d.source, bus),
		Read:       spider(bus, finfun.Coproduct(bus, reads)),
		Operations: operations,
		Write:      spider(finfun.Coproduct(bus, writes), bus),
		Target:     spider(bus, d.target),
	}
	if err != nil {
		return Decomposition{}, err
	}
	return parts, nil
}

// Compose multiplies the factors out. For the decomposition of d, the result is
// isomorphic to d.
func (p Decomposition) Compose() (*Diagram, error) {
	middle, err := Tensor(p.Bus, p.Operations)
	if err != nil {
		return nil, fmt.Errorf("the decomposition's Bus ⊗ Operations: %w", err)
	}
	result := p.Source
	for _, next := range []struct {
		joint  string
		factor *Diagram
	}{
		{"Source ; Read", p.Read},
		{"Read ; (Bus ⊗ Operations)", middle},
		{"(Bus ⊗ Operations) ; Write", p.Write},
		{"Write ; Target", p.Target},
	} {
		result, err = Compose(result, next.factor)
		if err != nil {
			return nil, fmt.Errorf("the decomposition's %s: %w", next.joint, err)
		}
	}
	return result, nil
}
