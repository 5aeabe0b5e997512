package examples_test

import (
	"fmt"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// Euler's method for x′ = −k·x. At time 1 the solution is near e⁻¹, and its derivative in k near −e⁻¹.
func Example_repeat() {
	b := rdc.NewBuilder()
	x, k := b.Input("x", rdc.F64.Of()), b.Input("k", rdc.F64.Of())
	last, path := rdc.Repeat(1000, []rdc.Value{x}, func(_ rdc.Value, x []rdc.Value) (next, y []rdc.Value) {
		next = []rdc.Value{rdc.Sub(x[0], rdc.Mul(rdc.Mul(k, x[0]), 0.001))}
		return next, next
	})
	f, err := b.Build(last[0], path[0]) // f64[] and f64[1000]
	check(err)

	gradient, err := rdc.Gradient(f, 1)
	check(err)
	program, err := lower.Compile(gradient, lower.Options{})
	check(err)
	one := tensor.New(tensor.FromScalar(1.0))
	out, err := program.Run(one, one)
	check(err)
	fmt.Printf("%.3f %v %.3f\n", out[0].Float64s(), out[1].Shape(), out[2].Float64s())
	// Output: [0.368] (1000) [-0.368]
}

// An LSTM encodes rows of tokens that are padded with zeros.
func Example_lengths() {
	encoder := models.MultiFunc(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		sequence, lengths := in[0], in[1]
		results := s.CallMany("lstm", models.LSTM(64, models.LastState()), sequence, lengths) // outputs, state, memory
		return results[1:2]
	})
	count := models.Activation(func(tokens rdc.Value) rdc.Value { return rdc.Sum(rdc.Cast(rdc.NotEqual(tokens, 0), rdc.I32), 1) })
	model, err := models.New(models.Sequential(models.Branch(models.Embedding(100, 16), count), encoder), rdc.I32.Of(20), models.Options{})
	check(err)
	fmt.Println(model.Output())
	// Output: f32[64]
}
