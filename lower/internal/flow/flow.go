// Package flow indexes a diagram as a dataflow graph, for the passes that must know
// how a value is used before they can decide how to compute it.
package flow

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// Graph is a diagram without its copies and discards: a value may have any number
// of uses. Nodes and values refer to each other by their positions.
type Graph struct {
	// Nodes are in the order in which [rdc.Interpret] and [rdc.Diagram.Rewrite] visit
	// them, which is a topological one.
	Nodes           []Node
	Values          []Value
	Inputs, Outputs []int
}

// Node is one use of an operation.
type Node struct {
	Op                *rdc.Op
	Operands, Results []int
}

// Value is an input of the diagram or a result of a node.
type Value struct {
	Type rdc.Type
	Node int // that computes it, or -1 for an input
	Uses int // as an operand or an output
}

// Of returns the graph of a diagram.
func Of(d *rdc.Diagram) (*Graph, error) {
	g := &Graph{}
	for _, p := range d.Inputs() {
		g.Inputs = append(g.Inputs, g.addValue(p.Type, -1))
	}
	outputs, err := rdc.Interpret(d, g.Inputs, func(op *rdc.Op, operands []int, types []rdc.Type) ([]int, error) {
		results := make([]int, len(types))
		for i, t := range types {
			results[i] = g.addValue(t, len(g.Nodes))
		}
		g.use(operands)
		g.Nodes = append(g.Nodes, Node{Op: op, Operands: operands, Results: results})
		return results, nil
	})
	g.Outputs = outputs
	g.use(outputs)
	return g, err
}

func (g *Graph) addValue(t rdc.Type, node int) int {
	g.Values = append(g.Values, Value{Type: t, Node: node})
	return len(g.Values) - 1
}

func (g *Graph) use(values []int) {
	for _, v := range values {
		g.Values[v].Uses++
	}
}

// Producer returns the node that computes a value. That of an input has an
// operation of no kind.
func (g *Graph) Producer(value int) Node {
	node := g.Values[value].Node
	if node < 0 {
		return Node{Op: noOp}
	}
	return g.Nodes[node]
}

var noOp = &rdc.Op{}

// Pick returns the items at the given positions.
func Pick[T any](items []T, positions []int) []T {
	picked := make([]T, len(positions))
	for k, i := range positions {
		picked[k] = items[i]
	}
	return picked
}

// Inverse returns the permutation that undoes order.
func Inverse(order []int) []int {
	inverse := make([]int, len(order))
	for i, axis := range order {
		inverse[axis] = i
	}
	return inverse
}

// SwapsLastTwo reports whether a permutation transposes each matrix of a batch.
func SwapsLastTwo(order []int) bool {
	last := len(order) - 1
	return last >= 1 && order[last] == last-1 && order[last-1] == last && slices.IsSorted(order[:last-1])
}
