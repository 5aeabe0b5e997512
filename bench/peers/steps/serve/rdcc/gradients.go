package main

import (
	"math"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// A problem is a scalar function of float64 parameters and data. Each has a twin in
// gradients_jax.py.
type problem struct {
	parameters, data []rdc.Type
	objective        func(parameters, data []rdc.Value) rdc.Value
}

func f64(shape ...int) rdc.Type { return rdc.F64.Of(shape...) }

var problems = map[string]problem{
	"curve":      {[]rdc.Type{f64(5)}, []rdc.Type{f64(100_000), f64(100_000)}, dampedWave},
	"peaks":      {[]rdc.Type{f64(3, 6), f64(4)}, []rdc.Type{f64(20_000), f64(20_000)}, peaksOnACubic},
	"logistic":   {[]rdc.Type{f64(50), f64()}, []rdc.Type{f64(20_000, 50), f64(20_000)}, logisticRegression},
	"mixture":    {[]rdc.Type{f64(8), f64(8, 4), f64(8, 4)}, []rdc.Type{f64(10_000, 4)}, gaussianMixture},
	"particles":  {[]rdc.Type{f64(400, 3)}, nil, lennardJones},
	"springs":    {[]rdc.Type{f64(10_000, 3)}, []rdc.Type{f64(40_000), f64(40_000)}, springs},
	"pendulum":   {[]rdc.Type{f64(256), f64(256), f64(2)}, nil, pendulums},
	"rosenbrock": {[]rdc.Type{f64(200_000)}, nil, rosenbrock},
}

// gradient serves a problem's value and gradient, bound to its inputs as in an optimiser's loop.
func gradient(name string) (workload, error) {
	p := problems[name]
	program, err := p.compile()
	if err != nil {
		return workload{}, err
	}
	var inputs []*tensor.Dense
	for i, t := range slices.Concat(p.parameters, p.data) {
		input, err := noise(i, t).Tensor()
		if err != nil {
			return workload{}, err
		}
		inputs = append(inputs, input)
	}
	instance, err := program.Bind(inputs...)
	if err != nil {
		return workload{}, err
	}
	if err := instance.Run(); err != nil {
		return workload{}, err
	}
	value := instance.Outputs()[0].Float64s()
	served := serve.Trainer{Step: func(int) (float64, error) {
		err := instance.Run()
		return value[0], err
	}}
	for _, output := range instance.Outputs() {
		served.Results = append(served.Results, slices.Clone(output.Float64s()))
	}
	for _, t := range p.parameters {
		served.Parameters += t.Size()
	}
	return workload{served, func(int) ([]runtime.Timing, error) { return instance.Profile() }}, nil
}

func (p problem) compile() (*runtime.Program, error) {
	b := rdc.NewBuilder()
	var parameters, data []rdc.Value
	var wrt []int
	for i, t := range p.parameters {
		parameters, wrt = append(parameters, b.Input("", t)), append(wrt, i)
	}
	for _, t := range p.data {
		data = append(data, b.Input("", t))
	}
	d, err := b.Build(p.objective(parameters, data))
	if err != nil {
		return nil, err
	}
	if d, err = rdc.Gradient(d, wrt...); err != nil {
		return nil, err
	}
	return lower.Compile(d, lower.Options{})
}

// noise fills the input of a given number with values from 0 to 1, which Python can repeat exactly.
func noise(input int, t rdc.Type) rdc.Array {
	const prime = 1_000_003
	a := rdc.NewArray(t)
	for i := range a.Floats {
		n := int64(i+7919*(input+1)) % prime
		a.Floats[i] = float64(n*n%prime*n%prime*48271%prime) / prime
	}
	return a
}

// dampedWave is the squared error of a decaying cosine with an offset.
func dampedWave(parameters, data []rdc.Value) rdc.Value {
	p := rdc.Unstack(parameters[0], 0)
	t, y := rdc.Mul(data[0], 10), data[1]
	envelope := rdc.Mul(p[0], rdc.Exp(rdc.Neg(rdc.Mul(p[1], t))))
	fitted := rdc.Add(rdc.Mul(envelope, rdc.Cos(rdc.Add(rdc.Mul(p[2], t), p[3]))), p[4])
	return rdc.Mean(rdc.Square(rdc.Sub(fitted, y)))
}

// peaksOnACubic is the Cauchy loss of a spectrum: Gaussian peaks on a polynomial.
func peaksOnACubic(parameters, data []rdc.Value) rdc.Value {
	peak := rdc.Unstack(parameters[0], 0)
	height, centre, width := peak[0], peak[1], rdc.Add(peak[2], 0.1)
	x, y := data[0], data[1]
	distance := rdc.Div(rdc.Sub(rdc.Unsqueeze(x, 1), centre), width)
	fitted := rdc.Sum(rdc.Mul(height, rdc.Exp(rdc.Mul(rdc.Pow(distance, 2), -0.5))), 1)
	for degree, coefficient := range rdc.Unstack(parameters[1], 0) {
		fitted = rdc.Add(fitted, rdc.Mul(coefficient, rdc.Pow(x, degree)))
	}
	return rdc.Mean(rdc.Log1p(rdc.Pow(rdc.Sub(fitted, y), 2)))
}

func logisticRegression(parameters, data []rdc.Value) rdc.Value {
	weights, bias := rdc.Sub(parameters[0], 0.5), parameters[1]
	logits := rdc.Add(rdc.MatMul(data[0], weights), bias)
	loss := rdc.Mean(rdc.BinaryCrossEntropy(logits, rdc.Round(data[1])))
	return rdc.Add(loss, rdc.Mul(rdc.Sum(rdc.Square(weights)), 0.01))
}

// gaussianMixture is the negative log-likelihood, with diagonal covariances.
func gaussianMixture(parameters, data []rdc.Value) rdc.Value {
	logWeights, means, logScales := rdc.LogSoftmax(parameters[0], 0), parameters[1], rdc.Neg(parameters[2])
	z := rdc.Div(rdc.Sub(rdc.Unsqueeze(data[0], 1), means), rdc.Exp(logScales))
	logDensity := rdc.Sum(rdc.Sub(rdc.Mul(rdc.Square(z), -0.5), rdc.Add(logScales, math.Log(2*math.Pi)/2)), 2)
	return rdc.Neg(rdc.Mean(rdc.LogSumExp(rdc.Add(logWeights, logDensity), 1)))
}

// lennardJones is the energy of all pairs of particles, softened so that a particle may meet itself.
func lennardJones(parameters, _ []rdc.Value) rdc.Value {
	x := rdc.Mul(parameters[0], 8)
	squares := rdc.Sum(rdc.Square(rdc.Sub(rdc.Unsqueeze(x, 1), rdc.Unsqueeze(x, 0))), 2)
	sixth := rdc.Pow(rdc.Add(squares, 0.5), -3)
	return rdc.Mul(rdc.Sum(rdc.Sub(rdc.Square(sixth), sixth)), 2)
}

// springs is the energy of springs between random pairs of points.
func springs(parameters, data []rdc.Value) rdc.Value {
	x := parameters[0]
	points := x.Dim(0)
	from := rdc.Cast(rdc.Mul(data[0], points), rdc.I32)
	to := rdc.Rem(rdc.Add(from, rdc.Add(rdc.Cast(rdc.Mul(data[1], 100), rdc.I32), 1)), points)
	lengths := rdc.Norm(rdc.Sub(rdc.Gather(x, from, 0), rdc.Gather(x, to, 0)), 1)
	return rdc.Sum(rdc.Square(rdc.Sub(lengths, 0.5)))
}

// pendulums is how far damped pendulums are from rest after 200 steps of Euler's method.
func pendulums(parameters, _ []rdc.Value) rdc.Value {
	const steps, interval = 200, 0.02
	angle, speed := parameters[0], parameters[1]
	gravity, damping := rdc.Add(rdc.Index(parameters[2], 0, 0), 9), rdc.Index(parameters[2], 0, 1)
	for range steps {
		force := rdc.Add(rdc.Mul(gravity, rdc.Sin(angle)), rdc.Mul(damping, speed))
		speed = rdc.Sub(speed, rdc.Mul(force, interval))
		angle = rdc.Add(angle, rdc.Mul(speed, interval))
	}
	return rdc.Sum(rdc.Add(rdc.Square(angle), rdc.Square(speed)))
}

func rosenbrock(parameters, _ []rdc.Value) rdc.Value {
	x := parameters[0]
	head, tail := rdc.Slice(x, 0, 0, -1), rdc.Slice(x, 0, 1, x.Dim(0))
	return rdc.Sum(rdc.Add(rdc.Mul(rdc.Square(rdc.Sub(tail, rdc.Square(head))), 100), rdc.Square(rdc.Sub(1, head))))
}
