package optics_test

import (
	"fmt"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
)

// Polynomial circuits have one type of wire and three operations.
const number graph.Label = 0

const (
	add graph.Label = iota
	multiply
	duplicate
)

// A circuit is a builder that makes the output wires of each gate.
type circuit struct{ graph.Builder }

func (c *circuit) input() int32 { return c.Wire(number) }

func (c *circuit) combine(gate graph.Label, x, y int32) int32 {
	z := c.Wire(number)
	c.Operation(gate, []int32{x, y}, []int32{z})
	return z
}

func (c *circuit) twice(x int32) (int32, int32) {
	y, z := c.Wire(number), c.Wire(number)
	c.Operation(duplicate, []int32{x}, []int32{y, z})
	return y, z
}

// derivative gives each gate its reverse derivative. Addition and duplication
// reverse to each other and need no residual.
func derivative(gate graph.Label, source, target []graph.Label) (optics.Lens, error) {
	if gate == multiply {
		return productRule(), nil
	}
	opposite := map[graph.Label]graph.Label{add: duplicate, duplicate: add}[gate]
	return optics.Lens{
		Forward: must(graph.Singleton(gate, source, target)),
		Reverse: must(graph.Singleton(opposite, target, source)),
	}, nil
}

// productRule keeps both factors as its residual.
func productRule() optics.Lens {
	var forward, reverse circuit
	x, y := forward.input(), forward.input()
	usedX, keptX := forward.twice(x)
	usedY, keptY := forward.twice(y)
	product := forward.combine(multiply, usedX, usedY)

	a, b, change := reverse.input(), reverse.input(), reverse.input()
	left, right := reverse.twice(change)
	changes := []int32{reverse.combine(multiply, b, left), reverse.combine(multiply, a, right)}
	return optics.Lens{
		Forward: must(forward.Build([]int32{x, y}, []int32{product, keptX, keptY})),
		Reverse: must(reverse.Build([]int32{a, b, change}, changes)),
	}
}

func same(label graph.Label) ([]graph.Label, error) { return []graph.Label{label}, nil }

var differentiate = optics.Optic{Forward: same, Reverse: same, Lens: derivative}

// semiring is the algebra in which gates add and multiply as given.
func semiring[Value any](plus, times func(x, y Value) Value) graph.Algebra[Value] {
	return func(gate graph.Label, _, _ []graph.Label, x []Value) ([]Value, error) {
		switch gate {
		case add:
			return []Value{plus(x[0], x[1])}, nil
		case multiply:
			return []Value{times(x[0], x[1])}, nil
		default:
			return []Value{x[0], x[0]}, nil
		}
	}
}

var (
	integers = semiring(func(x, y int64) int64 { return x + y }, func(x, y int64) int64 { return x * y })
	formulas = semiring(func(x, y string) string { return "(" + x + " + " + y + ")" }, func(x, y string) string { return x + "·" + y })
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// Differentiate x·(x + y), then run the one resulting circuit on numbers and on formulas.
func Example() {
	var c circuit
	x, y := c.input(), c.input()
	first, second := c.twice(x)
	result := c.combine(multiply, first, c.combine(add, second, y))
	polynomial := must(c.Build([]int32{x, y}, []int32{result}))

	// The inputs are x, y and a change in the result. The outputs are the result
	// and the changes in x and y.
	gradient := must(differentiate.Adapted(polynomial))
	fmt.Println(must(graph.Evaluate(gradient, integers, 3, 4, 1)))
	for _, formula := range must(graph.Evaluate(gradient, formulas, "x", "y", "δ")) {
		fmt.Println(formula)
	}
	// Output:
	// [21 10 3]
	// x·(x + y)
	// ((x + y)·δ + x·δ)
	// x·δ
}
