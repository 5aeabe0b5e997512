package rewrite

import (
	"cmp"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/graph"
)

// A net is a circuit that can be edited in place. Its nodes are the source, the
// target, the operations and the wires, in that order, and then whatever rewriting
// adds. A wire is a node with one input and one output, so that matching and
// replacing need no special case for bare wires.
type net struct {
	nodes     []node
	firstWire int
}

const sourceNode, targetNode, firstOperation = 0, 1, 2

type node struct {
	kind  int       // an operation's label, the complement of a wire's, or noKind
	links [2][]link // by direction, then by port
	taken bool      // by the match being built
	// The nodes form a ring in topological order.
	previous, next int
	rank           uint64
}

// noKind marks the source, the target and removed nodes, which nothing matches.
const noKind = math.MinInt

const upstream, downstream = 0, 1

// A link is the port at the far end of a connection.
type link struct{ node, port int }

// newNet checks that d is a circuit. The role names it in errors.
func newNet(role string, d *graph.Diagram) (*net, error) {
	if err := cmp.Or(d.CheckMonogamous(), d.CheckAcyclic()); err != nil {
		return nil, fmt.Errorf("%s: %w", role, err)
	}
	n := &net{make([]node, firstOperation+d.Operations()+d.Wires()), firstOperation + d.Operations()}
	for wire, label := range d.WireLabels() {
		n.nodes[n.firstWire+wire] = newNode(^int(label), 1, 1)
	}
	attach := func(id, kind int, inputs, outputs []int32) {
		n.nodes[id] = newNode(kind, len(inputs), len(outputs))
		for port, wire := range inputs {
			n.connect(link{n.firstWire + int(wire), 0}, link{id, port})
		}
		for port, wire := range outputs {
			n.connect(link{id, port}, link{n.firstWire + int(wire), 0})
		}
	}
	attach(sourceNode, noKind, nil, d.Source())
	attach(targetNode, noKind, d.Target(), nil)
	for operation, label := range d.OperationLabels() {
		attach(firstOperation+operation, int(label), d.Inputs(operation), d.Outputs(operation))
	}
	n.sort()
	return n, nil
}

func newNode(kind, inputs, outputs int) node {
	links := make([]link, inputs+outputs)
	return node{kind: kind, links: [2][]link{links[:inputs], links[inputs:]}}
}

func (n *net) connect(from, to link) {
	n.nodes[from.node].links[downstream][from.port] = to
	n.nodes[to.node].links[upstream][to.port] = from
}

// diagram numbers the wires and operations in topological order.
func (n *net) diagram() (*graph.Diagram, error) {
	var b graph.Builder
	number := make([]int32, len(n.nodes))
	for id := range n.inOrder {
		if kind := n.nodes[id].kind; kind < 0 {
			number[id] = b.Wire(graph.Label(^kind))
		}
	}
	wires := func(id, direction int) (wires []int32) {
		for _, wire := range n.nodes[id].links[direction] {
			wires = append(wires, number[wire.node])
		}
		return wires
	}
	for id := range n.inOrder {
		if kind := n.nodes[id].kind; kind >= 0 {
			b.Operation(graph.Label(kind), wires(id, upstream), wires(id, downstream))
		}
	}
	return b.Build(wires(sourceNode, downstream), wires(targetNode, upstream))
}
