package bench

import (
	"fmt"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
)

// maxCircuitOps is the largest circuit whose derivative is sure to fit 32-bit
// indices: no gate becomes more than 16 wires, operations or ports on a side.
const maxCircuitOps = array.MaxLength / 16

var shapes = map[string]func(c *circuit, ops int) (source, target []int32){
	"chain": (*circuit).chain, "tree": (*circuit).tree, "random": (*circuit).random,
}

// CheckCircuit reports why [Circuit] would refuse its arguments.
func CheckCircuit(shape string, ops int) error {
	switch {
	case shapes[shape] == nil:
		return fmt.Errorf("there is no shape %q: the shapes are chain, tree and random", shape)
	case ops < 1:
		return fmt.Errorf("a circuit needs at least 1 operation, not %d", ops)
	case ops > maxCircuitOps:
		return fmt.Errorf("%d operations are %w once differentiated: the most is %d", ops, array.ErrOverflow, maxCircuitOps)
	}
	return nil
}

// Circuit builds a monogamous acyclic diagram of exactly ops operations, over
// one type of wire and the gates add and mul (2 → 1), neg (1 → 1) and copy (1 → 2).
// Wires are numbered as they are made, inputs first. The wires that no gate has
// read at the end are the outputs. Operations count from zero.
//
// A chain has one input. Its gates are copy, mul, neg, copy, add, over and over,
// and each reads all the outputs of the one before.
//
// A tree has ops+1 inputs. Operation i reads wires 2i and 2i+1, and is mul if i
// is even and add if it is odd.
//
// A random circuit has w = 1 + ops/16 inputs, which start a list of live wires.
// Draws come from SplitMix64 with state 0. Each operation draws r. It is neg if
// r mod 4 = 0; otherwise copy if at most w wires are live; otherwise add if
// r mod 8 < 4, and else mul. For each input it draws r again, takes the live
// wire at r mod the list's length, and moves the last into its place. Then its
// outputs are appended to the list.
func Circuit(shape string, ops int) (*graph.Diagram, error) {
	if err := CheckCircuit(shape, ops); err != nil {
		return nil, err
	}
	var c circuit
	return c.Build(shapes[shape](&c, ops))
}

// The labels of polynomial circuits.
const (
	numberWire graph.Label = 0

	addGate  graph.Label = 0
	mulGate  graph.Label = 1
	negGate  graph.Label = 2
	copyGate graph.Label = 3
)

var gatePorts = [...]struct{ inputs, outputs int }{addGate: {2, 1}, mulGate: {2, 1}, negGate: {1, 1}, copyGate: {1, 2}}

// A circuit is a builder that makes the output wires of each gate.
type circuit struct{ graph.Builder }

func (c *circuit) inputs(n int) []int32 {
	wires := make([]int32, n)
	for i := range wires {
		wires[i] = c.Wire(numberWire)
	}
	return wires
}

// gate adds an operation and returns its outputs. Only a copy has the second.
func (c *circuit) gate(gate graph.Label, inputs ...int32) (outputs [2]int32) {
	used := outputs[:gatePorts[gate].outputs]
	for i := range used {
		used[i] = c.Wire(numberWire)
	}
	c.Operation(gate, inputs, used)
	return outputs
}

func (c *circuit) chain(ops int) (source, target []int32) {
	gates := [...]graph.Label{copyGate, mulGate, negGate, copyGate, addGate}
	source = c.inputs(1)
	live, width := [2]int32{source[0]}, 1
	for i := range ops {
		gate := gates[i%len(gates)]
		live = c.gate(gate, live[:width]...)
		width = gatePorts[gate].outputs
	}
	return source, live[:width]
}

func (c *circuit) tree(ops int) (source, target []int32) {
	gates := [...]graph.Label{mulGate, addGate}
	source = c.inputs(ops + 1)
	for i := range int32(ops) {
		c.gate(gates[i%2], 2*i, 2*i+1)
	}
	return source, []int32{int32(2 * ops)}
}

func (c *circuit) random(ops int) (source, target []int32) {
	source = c.inputs(1 + ops/16)
	live := append([]int32(nil), source...)
	var random splitMix
	for range ops {
		gate := mulGate
		switch r := random.next(); {
		case r%4 == 0:
			gate = negGate
		case len(live) <= len(source):
			gate = copyGate
		case r%8 < 4:
			gate = addGate
		}
		var room [2]int32
		inputs := room[:gatePorts[gate].inputs]
		for i := range inputs {
			at, last := random.next()%uint64(len(live)), len(live)-1
			inputs[i] = live[at]
			live[at] = live[last]
			live = live[:last]
		}
		outputs := c.gate(gate, inputs...)
		live = append(live, outputs[:gatePorts[gate].outputs]...)
	}
	return source, live
}

// splitMix is SplitMix64, which is short enough to write again in any language.
type splitMix uint64

func (s *splitMix) next() uint64 {
	*s += 0x9e3779b97f4a7c15
	z := uint64(*s)
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}
