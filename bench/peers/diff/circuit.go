package main

import (
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// The labels of bench.Circuit.
const (
	addGate graph.Label = iota
	mulGate
	negGate
	copyGate
)

var ports = [...]struct{ inputs, outputs int }{addGate: {2, 1}, mulGate: {2, 1}, negGate: {1, 1}, copyGate: {1, 2}}

type list = []int32

// A circuit is a diagram as the peers read and write it: little-endian int32s,
// with the number of wires first, then each list after its length.
type circuit struct {
	wires                                  int32
	gates, source, target, inputs, outputs list
}

var (
	addition = circuit{3, list{addGate}, list{0, 1}, list{2}, list{0, 1}, list{2}}
	negation = circuit{2, list{negGate}, list{0}, list{1}, list{0}, list{1}}
	copying  = circuit{3, list{copyGate}, list{0}, list{1, 2}, list{0}, list{1, 2}}

	// The lenses of `rdcc bench diff`, by gate. A product keeps both its factors.
	forwardParts = []circuit{addGate: addition, negGate: negation, copyGate: copying, mulGate: {
		wires: 7, gates: list{copyGate, copyGate, mulGate}, source: list{0, 1}, target: list{6, 3, 5},
		inputs: list{0, 1, 2, 4}, outputs: list{2, 3, 4, 5, 6},
	}}
	reverseParts = []circuit{addGate: copying, negGate: negation, copyGate: addition, mulGate: {
		wires: 7, gates: list{copyGate, mulGate, mulGate}, source: list{0, 1, 2}, target: list{5, 6},
		inputs: list{2, 1, 3, 0, 4}, outputs: list{3, 4, 5, 6},
	}}
)

func (c *circuit) lists() []*list {
	return []*list{&c.gates, &c.source, &c.target, &c.inputs, &c.outputs}
}

// encodeProblem returns a peer's input: the forward parts, the reverse parts and d.
func encodeProblem(d *graph.Diagram) []byte {
	return encode(slices.Concat(forwardParts, reverseParts, []circuit{flatten(d)})...)
}

func flatten(d *graph.Diagram) circuit {
	g := d.Multigraph()
	return circuit{int32(d.Wires()), g.OperationLabels, d.Source(), d.Target(), g.Inputs.Wire, g.Outputs.Wire}
}

func encode(circuits ...circuit) []byte {
	var data []byte
	put := func(words ...int32) {
		for _, word := range words {
			data = binary.LittleEndian.AppendUint32(data, uint32(word))
		}
	}
	for _, c := range circuits {
		put(c.wires)
		for _, words := range c.lists() {
			put(int32(len(*words)))
			put(*words...)
		}
	}
	return data
}

var errTruncated = errors.New("the circuit is truncated")

func decode(data []byte) (*graph.Diagram, error) {
	words := make(list, len(data)/4)
	if _, err := binary.Decode(data, binary.LittleEndian, words); err != nil || len(words) == 0 {
		return nil, errTruncated
	}
	c := circuit{wires: words[0]}
	words = words[1:]
	for _, field := range c.lists() {
		if len(words) == 0 || words[0] < 0 || int(words[0]) >= len(words) {
			return nil, errTruncated
		}
		*field, words = words[1:1+words[0]], words[1+words[0]:]
	}
	return c.diagram()
}

func (c circuit) diagram() (*graph.Diagram, error) {
	var b graph.Builder
	for range c.wires {
		b.Wire(0)
	}
	for _, gate := range c.gates {
		if gate < 0 || int(gate) >= len(ports) {
			return nil, fmt.Errorf("there is no gate %d", gate)
		}
		n := ports[gate]
		if len(c.inputs) < n.inputs || len(c.outputs) < n.outputs {
			return nil, errTruncated
		}
		b.Operation(gate, c.inputs[:n.inputs], c.outputs[:n.outputs])
		c.inputs, c.outputs = c.inputs[n.inputs:], c.outputs[n.outputs:]
	}
	return b.Build(c.source, c.target)
}
