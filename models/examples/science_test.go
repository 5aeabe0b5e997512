package examples_test

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models/objective"
	"github.com/rdcc/rdcc/rdc"
)

// sampled returns f at 0, step, 2·step and so on.
func sampled(count int, step float64, f func(t float64) float64) *mat.VecDense {
	samples := mat.NewVecDense(count, nil)
	for i := range count {
		samples.SetVec(i, f(step*float64(i)))
	}
	return samples
}

// L-BFGS fits the curve a·exp(-k·t) + c to measurements.
func Example_curveFit() {
	times := sampled(50, 0.1, func(t float64) float64 { return t })
	measured := sampled(50, 0.1, func(t float64) float64 { return 2.5*math.Exp(-1.3*t) + 0.5 })

	problem, err := objective.Problem(3, func(x rdc.Value) rdc.Value {
		b, p := x.Builder(), rdc.Unstack(x, 0)
		t, y := b.Const(objective.Tensor(times)), b.Const(objective.Tensor(measured))
		curve := rdc.Add(rdc.Mul(p[0], rdc.Exp(rdc.Mul(rdc.Neg(p[1]), t))), p[2])
		return rdc.Mean(rdc.Square(rdc.Sub(curve, y)))
	})
	check(err)
	result, err := optimize.Minimize(problem, []float64{1, 1, 0}, &optimize.Settings{GradientThreshold: 1e-8}, &optimize.LBFGS{})
	check(err)
	fmt.Printf("%.3f\n", result.X)
	// Output: [2.500 1.300 0.500]
}

// A Gaussian process learns its length scale and its noise from the marginal
// likelihood, and then predicts between the measurements.
func Example_gaussianProcess() {
	times := sampled(40, 0.25, func(t float64) float64 { return t })
	measured := sampled(40, 0.25, func(t float64) float64 { return math.Sin(t) + 0.05*math.Sin(1000*t*t) })

	covariance := func(s, t, logLength rdc.Value) rdc.Value {
		distance := rdc.Div(rdc.Sub(rdc.Unsqueeze(s, 1), t), rdc.Exp(logLength))
		return rdc.Exp(rdc.Mul(-0.5, rdc.Square(distance)))
	}
	withNoise := func(t, logs rdc.Value) rdc.Value {
		const jitter = 1e-6 // keeps the matrix positive definite, however little noise is tried
		variance := rdc.Add(rdc.Exp(rdc.Mul(2, rdc.Index(logs, 0, 1))), jitter)
		noise := rdc.Select(rdc.Equal(rdc.Unsqueeze(t, 1), t), variance, 0)
		return rdc.Add(covariance(t, t, rdc.Index(logs, 0, 0)), noise)
	}
	problem, err := objective.Problem(2, func(logs rdc.Value) rdc.Value {
		b := logs.Builder()
		t, y := b.Const(objective.Tensor(times)), b.Const(objective.Tensor(measured))
		l := rdc.Cholesky(withNoise(t, logs))
		whitened := rdc.SolveTriangular(l, y, false)
		return rdc.Add(rdc.Mul(0.5, rdc.Sum(rdc.Square(whitened))), rdc.Sum(rdc.Log(rdc.Einsum("ii->i", l))))
	})
	check(err)
	fit, err := optimize.Minimize(problem, []float64{0, -1}, &optimize.Settings{GradientThreshold: 1e-4}, &optimize.LBFGS{})
	check(err)

	b := rdc.NewBuilder()
	queries := b.Input("queries", rdc.F64.Of(2))
	t, y := b.Const(objective.Tensor(times)), b.Const(objective.Tensor(measured))
	logs := b.ConstArray(rdc.Array{Type: rdc.F64.Of(2), Floats: fit.X})
	predict, err := b.Build(rdc.MatMul(covariance(queries, t, rdc.Index(logs, 0, 0)), rdc.Solve(withNoise(t, logs), y)))
	check(err)
	program, err := lower.Compile(predict, lower.Options{})
	check(err)
	out, err := program.Run(objective.Tensor(mat.NewVecDense(2, []float64{math.Pi / 2, 3 * math.Pi / 2})))
	check(err)
	means, err := objective.Dense(out[0])
	check(err)
	fmt.Printf("noise %.2f, peak %.1f, trough %.1f\n", math.Exp(fit.X[1]), means.At(0, 0), means.At(1, 0))
	// Output: noise 0.03, peak 1.0, trough -1.0
}

// The rate and the capacity of logistic growth, u′ = r·u·(1 - u/K), are found by
// differentiating through a solver. The program does not grow with the number of steps.
func Example_parametersOfAnODE() {
	const step, initial = 0.02, 0.1
	measured := sampled(500, step, func(t float64) float64 { return 3 / (1 + (3/initial-1)*math.Exp(-0.8*t)) })

	problem, err := objective.Problem(2, func(x rdc.Value) rdc.Value {
		b, p := x.Builder(), rdc.Unstack(x, 0)
		slope := func(u rdc.Value) rdc.Value { return rdc.Mul(rdc.Mul(p[0], u), rdc.Sub(1, rdc.Div(u, p[1]))) }
		start, observations := []rdc.Value{b.Full(rdc.F64.Of(), initial)}, []rdc.Value{b.Const(objective.Tensor(measured))}
		_, errors := rdc.Scan(start, observations, func(u, observed []rdc.Value) (next, y []rdc.Value) {
			midpoint := rdc.Add(u[0], rdc.Mul(step/2, slope(u[0])))
			return []rdc.Value{rdc.Add(u[0], rdc.Mul(step, slope(midpoint)))}, []rdc.Value{rdc.Sub(u[0], observed[0])}
		})
		return rdc.Mean(rdc.Square(errors[0]))
	})
	check(err)
	result, err := optimize.Minimize(problem, []float64{0.5, 2}, &optimize.Settings{GradientThreshold: 1e-7}, &optimize.LBFGS{})
	check(err)
	fmt.Printf("%.3f\n", result.X)
	// Output: [0.800 3.000]
}
