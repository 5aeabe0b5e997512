package examples_test

import (
	"fmt"
	"math"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/gradcheck"
	"github.com/rdcc/rdcc/rdc"
)

// The gradient of a plain function, compiled.
func Example_gradient() {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F64.Of(3))
	f, err := b.Build(rdc.Sum(rdc.Pow(x, 3)))
	check(err)
	gradient, err := rdc.Gradient(f)
	check(err)
	program, err := lower.Compile(gradient, lower.Options{})
	check(err)
	out, err := program.Run(tensor.New(tensor.WithBacking([]float64{1, 2, 3})))
	check(err)
	fmt.Println(out[0], out[1].Float64s())
	// Output: 36 [3 12 27]
}

// A network learns the solution of u″ + u = 0 with u(0) = 0 and u′(0) = 1, which
// is the sine, from the equation alone. Training differentiates it three times.
func Example_differentialEquation() {
	net := models.Sequential(models.Dense(16), models.Tanh(), models.Dense(1))
	solution := models.Func(func(s *models.Scope, t rdc.Value) rdc.Value {
		u := func(t rdc.Value) rdc.Value { // t + t²·net(t) meets both initial conditions
			return rdc.Add(t, rdc.Mul(rdc.Square(t), s.Call("net", net, t)))
		}
		slope := func(t rdc.Value) rdc.Value { _, du := rdc.Grad(u, t); return du }
		_, curvature := rdc.Grad(slope, t)
		return rdc.Concat(1, u(t), curvature)
	})
	equation := func(output, force rdc.Value) rdc.Value {
		return models.SquaredError(rdc.Sum(output, 1), force) // u + u″ = force
	}

	times := make([]float32, 32)
	for i := range times {
		times[i] = math.Pi * float32(i) / 31
	}
	t := tensor.New(tensor.WithShape(32, 1), tensor.WithBacking(times))
	force := tensor.New(tensor.WithBacking(make([]float32, 32)))

	model, err := models.New(solution, rdc.F32.Of(1), models.Options{Seed: 1})
	check(err)
	trainer, err := models.NewTrainer(model, equation, models.Adam{Rate: 0.01, Schedule: models.Cosine(3000, 0)})
	check(err)
	for range 3000 {
		_, err := trainer.Step(t, force)
		check(err)
	}

	unseen := []float32{0.5, 1, 1.5, 2, 3}
	output, err := model.Predict(tensor.New(tensor.WithShape(5, 1), tensor.WithBacking(unseen)))
	check(err)
	for i, t := range unseen {
		u := float64(output.Float32s()[2*i])
		fmt.Printf("u(%v) = %.2f, within 0.001 of the sine: %v\n", t, u, math.Abs(u-math.Sin(float64(t))) < 0.001)
	}
	// Output:
	// u(0.5) = 0.48, within 0.001 of the sine: true
	// u(1) = 0.84, within 0.001 of the sine: true
	// u(1.5) = 1.00, within 0.001 of the sine: true
	// u(2) = 0.91, within 0.001 of the sine: true
	// u(3) = 0.14, within 0.001 of the sine: true
}

// An operation with a reverse rule of its own, and a check of that rule.
func Example_reverseRule() {
	cubeRoot := &rdc.Definition{
		Name: "cube_root",
		Forward: func(in []rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.Mul(rdc.Sign(in[0]), rdc.Pow(rdc.Abs(in[0]), 1.0/3))}
		},
		Reverse: func(_, out, cotangents []rdc.Value) []rdc.Value {
			return []rdc.Value{rdc.Div(cotangents[0], rdc.Mul(3, rdc.Square(out[0])))}
		},
	}

	b := rdc.NewBuilder()
	d, err := b.Build(cubeRoot.Call(b.Input("x", rdc.F64.Of(3))))
	check(err)
	x := tensor.New(tensor.WithBacking([]float64{-8, 0.5, 27}))
	report, err := gradcheck.Check(d, []*tensor.Dense{x}, gradcheck.Options{})
	check(err)
	fmt.Println(report.OK)
	// Output: true
}

// The gradient check of a whole model.
func Example_checkModel() {
	model, err := models.New(models.Sequential(models.GRU(4), models.Last(), models.Dense(2)), rdc.F32.Of(3, 1), models.Options{})
	check(err)
	x := tensor.New(tensor.WithShape(2, 3, 1), tensor.WithBacking([]float32{1, 2, 3, -1, 0, 1}))
	y := tensor.New(tensor.WithBacking([]int32{0, 1}))

	objective, inputs, err := model.Objective(models.CrossEntropy, x, y)
	check(err)
	report, err := gradcheck.Check(objective, inputs, gradcheck.Options{})
	check(err)
	fmt.Println(report.OK)
	// Output: true
}
