package examples_test

import (
	"fmt"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// Each example gets its own gradient of the shared weights.
func Example_vmap() {
	b := rdc.NewBuilder()
	w, xs := b.Input("w", rdc.F64.Of(2)), b.Input("xs", rdc.F64.Of(3, 2))
	gradients := rdc.Vmap(func(x []rdc.Value) []rdc.Value {
		_, gradient := rdc.Grad(func(w rdc.Value) rdc.Value { return rdc.Square(rdc.MatMul(x[0], w)) }, w)
		return []rdc.Value{gradient}
	}, xs)
	d, err := b.Build(gradients...)
	check(err)

	results, err := eval.Run(d,
		rdc.Array{Type: w.Type(), Floats: []float64{1, 2}},
		rdc.Array{Type: xs.Type(), Floats: []float64{1, 0, 0, 1, 1, 1}})
	check(err)
	fmt.Println(results[0].Floats)
	// Output: [2 0 0 4 6 6]
}
