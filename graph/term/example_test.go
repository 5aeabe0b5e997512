package term_test

import (
	"fmt"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/term"
)

const (
	negate graph.Label = iota
	subtract
)

var (
	one, two = []graph.Label{0}, []graph.Label{0, 0}
	names    = term.Names{
		Wire:      func(graph.Label) string { return "R" },
		Operation: func(label graph.Label) string { return []string{"negate", "subtract"}[label] },
	}
)

func ExampleBuilder() {
	var b term.Builder
	first := b.Tensor(b.Generator(negate, one, one), b.Identity(one))
	e, _ := b.Build(b.Compose(first, b.Generator(subtract, two, one)))
	d, _ := e.Diagram()
	fmt.Println(e.Text(names))
	fmt.Println(d.Operations(), "operations on", d.Wires(), "wires")

	e, _ = b.Build(b.Compose(first, b.Generator(negate, one, one)))
	_, err := e.Diagram()
	fmt.Println(err)
	// Output:
	// negate ⊗ id[R] ; subtract
	// 2 operations on 4 wires
	// cannot compose leaves 0 to 1 with leaf 2: the number of wires is 2 on the left and 1 on the right
}

func ExampleFromCircuit() {
	// (x, y) ↦ -(y - x)
	var b graph.Builder
	x, y, difference, result := b.Wire(0), b.Wire(0), b.Wire(0), b.Wire(0)
	b.Operation(subtract, []int32{y, x}, []int32{difference})
	b.Operation(negate, []int32{difference}, []int32{result})
	d, _ := b.Build([]int32{x, y}, []int32{result})

	e, _ := term.FromCircuit(d)
	fmt.Println(e.Text(names))
	// Output: twist[R | R] ; subtract ; negate
}

func ExampleFromDiagram() {
	// One wire is both read and written, which no plain term can say.
	var b graph.Builder
	loop := []int32{b.Wire(0)}
	b.Operation(negate, loop, loop)
	d, _ := b.Build(nil, loop)

	e, _ := term.FromDiagram(d)
	fmt.Println(e.Text(names))
	// Output: spider[ → 0 | R] ; spider[0 → 0 0 | R] ; id[R] ⊗ negate ; spider[0 0 → 0 | R] ; spider[0 → 0 | R]
}
