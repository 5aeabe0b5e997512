package examples_test

import (
	"context"
	"fmt"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// Euler's method for x′ = −k·x, which reaches 1/e.
func Example_repeat() {
	b := rdc.NewBuilder()
	x, k := b.Input("x", rdc.F64.Of()), b.Input("k", rdc.F64.Of())
	last, path := rdc.Repeat(1000, []rdc.Value{x}, func(_ rdc.Value, x []rdc.Value) (next, y []rdc.Value) {
		next = []rdc.Value{rdc.Sub(x[0], rdc.Mul(rdc.Mul(k, x[0]), 0.001))}
		return next, next
	})
	f, err := b.Build(last[0], path[0]) // f64[] and f64[1000]
	check(err)

	one := tensor.New(tensor.FromScalar(1.0))
	out := must(must(lower.Compile(f, lower.Options{})).Run(one, one))
	fmt.Printf("%.3f %v\n", out[0].ScalarValue(), out[1].Shape())
	// Output: 0.368 (1000)
}

// What lies beyond a row's length does not reach its last state.
func Example_lengths() {
	encoder := models.MultiFunc(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		sequence, lengths := in[0], in[1]
		results := s.CallMany("lstm", models.LSTM(64, models.LastState()), sequence, lengths) // outputs, state, memory
		return results[1:2]
	})

	encode := models.NewStore(models.Options{}).Function(encoder)
	lengths := must(models.Tensor([]int32{2}))
	stateOf := func(sequence ...float32) *tensor.Dense {
		return must(encode.Call(context.Background(), must(models.Tensor(sequence, 1, -1, 1)), lengths))[0]
	}
	fmt.Println(stateOf(1, 2, 0).Eq(stateOf(1, 2, 9)), stateOf(1, 2, 0).Eq(stateOf(1, 9, 0)))
	// Output: true false
}
