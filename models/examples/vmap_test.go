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

// Each example's gradient is clipped before the mean is taken, as in differentially private training.
func Example_perExampleClipping() {
	const limit = 5
	b := rdc.NewBuilder()
	w, xs, ys := b.Input("w", rdc.F64.Of(2)), b.Input("xs", rdc.F64.Of(2, 2)), b.Input("ys", rdc.F64.Of(2))
	clipped := rdc.Vmap(func(example []rdc.Value) []rdc.Value {
		loss := func(w rdc.Value) rdc.Value { return rdc.Square(rdc.Sub(rdc.MatMul(example[0], w), example[1])) }
		_, gradient := rdc.Grad(loss, w)
		return []rdc.Value{rdc.Div(gradient, rdc.Maximum(rdc.Div(rdc.Norm(gradient), limit), 1))}
	}, xs, ys)
	d, err := b.Build(rdc.Mean(clipped[0], 0))
	check(err)

	// The gradients are (2, 0) and (600, 800), of which the second is clipped to (3, 4).
	results, err := eval.Run(d,
		rdc.Array{Type: w.Type(), Floats: []float64{1, 0}},
		rdc.Array{Type: xs.Type(), Floats: []float64{1, 0, 3, 4}},
		rdc.Array{Type: ys.Type(), Floats: []float64{0, -97}})
	check(err)
	fmt.Printf("%.1f\n", results[0].Floats)
	// Output: [2.5 2.0]
}
