package graph_test

import (
	"fmt"

	"github.com/rdcc/rdcc/graph"
)

// Labels are the caller's own. Wires and operations are labelled separately.
const (
	bit, pair = 0, 1
	not, and  = 0, 1
)

func ExampleCompose() {
	one, two := []graph.Label{bit}, []graph.Label{bit, bit}
	negate, _ := graph.Singleton(not, one, one)
	conjoin, _ := graph.Singleton(and, two, one)
	both, _ := graph.Tensor(negate, negate)
	nor, _ := graph.Compose(both, conjoin)
	fmt.Println(nor.Layers())
	// Output: [0 0 1] <nil>
}

func ExampleBuilder() {
	var b graph.Builder
	x, y, z := b.Wire(bit), b.Wire(bit), b.Wire(bit)
	b.Operation(not, []int32{x}, []int32{y})
	b.Operation(not, []int32{y}, []int32{z})
	b.Unify(z, x)
	latch, _ := b.Build(nil, nil)
	fmt.Println(latch.CheckAcyclic())
	// Output: the diagram has a cycle through operations 0 → 1 → 0
}

// This functor turns gates on pairs of bits into gates on bits.
func ExampleFunctor() {
	one := []graph.Label{bit}
	unpack := graph.Functor{
		Object: func(graph.Label) ([]graph.Label, error) { return []graph.Label{bit, bit}, nil },
		Arrow: func(gate graph.Label, _, _ []graph.Label) (*graph.Diagram, error) {
			narrow, _ := graph.Singleton(gate, one, one)
			return graph.Tensor(narrow, narrow)
		},
	}
	wide, _ := graph.Singleton(not, []graph.Label{pair}, []graph.Label{pair})
	unpacked, _ := unpack.Apply(wide)
	fmt.Println(unpacked.Operations(), unpacked.Source(), unpacked.Target())
	// Output: 2 [0 1] [2 3]
}

func ExampleIsomorphic() {
	one := []graph.Label{bit}
	negate, _ := graph.Singleton(not, one, one)
	wire, _ := graph.Identity(one)
	upper, _ := graph.Tensor(negate, wire)
	lower, _ := graph.Tensor(wire, negate)
	upperFirst, _ := graph.Compose(upper, lower)
	lowerFirst, _ := graph.Compose(lower, upper)
	fmt.Println(graph.Isomorphic(upperFirst, lowerFirst), graph.Isomorphic(upper, lower))
	// Output: true false
}

func ExampleEvaluate() {
	one, two := []graph.Label{bit}, []graph.Label{bit, bit}
	conjoin, _ := graph.Singleton(and, two, one)
	negate, _ := graph.Singleton(not, one, one)
	nand, _ := graph.Compose(conjoin, negate)
	logic := func(gate graph.Label, _, _ []graph.Label, x []bool) ([]bool, error) {
		if gate == not {
			return []bool{!x[0]}, nil
		}
		return []bool{x[0] && x[1]}, nil
	}
	fmt.Println(graph.Evaluate(nand, logic, true, false))
	// Output: [true] <nil>
}
