package main

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
)

// The log posterior of a mixture of K Gaussians in D dimensions, with a Wishart prior on their
// precisions. Component k has the weight softmax(α)ₖ, the mean μₖ and the precision QₖᵀQₖ,
// where Qₖ is lower triangular, with exp(qₖ) on its diagonal and lₖ below.

type gmmInput struct {
	X, M, Gamma     array
	Alpha, Mu, Q, L array
}

// A mixture holds the parameters, each with a first axis of length K.
type mixture struct{ alpha, mu, q, l rdc.Value }

// logPosterior's first four inputs are the parameters.
func logPosterior(b *builder, in gmmInput) rdc.Value {
	p := mixture{b.floats("alpha", in.Alpha), b.floats("mu", in.Mu), b.floats("q", in.Q), b.floats("l", in.L)}
	x, m, gamma := b.floats("x", in.X), b.floats("m", in.M), b.floats("gamma", in.Gamma)
	return rdc.Add(p.logLikelihood(x), p.logPrior(m, gamma))
}

func (p mixture) logLikelihood(x rdc.Value) rdc.Value {
	n, d := x.Dim(0), x.Dim(1)
	distances := rdc.Vmap(func(component []rdc.Value) []rdc.Value {
		factor, mean := component[0], component[1]
		whitened := rdc.Sub(rdc.Einsum("nj,ij->ni", x, factor), rdc.MatMul(factor, mean))
		return list(rdc.Sum(rdc.Square(whitened), 1))
	}, p.factors(), p.mu)
	logScales := rdc.Add(rdc.LogSoftmax(p.alpha, 0), rdc.Sum(p.q, 1))
	logDensities := rdc.Sub(rdc.Unsqueeze(logScales, 1), rdc.Mul(0.5, distances[0])) // [K, N]
	return rdc.Sub(rdc.Sum(rdc.LogSumExp(logDensities, 0)), float64(n*d)/2*math.Log(2*math.Pi))
}

// factors returns the matrices Q. Each l fills its triangle column by column.
func (p mixture) factors() rdc.Value {
	d := p.q.Dim(1)
	entries := rdc.Pad(rdc.Concat(1, rdc.Exp(p.q), p.l), 1, 1, 0, 0.0) // 0, the diagonal, the rest
	sources := rdc.NewArray(rdc.I32.Of(d, d))
	next := 1 + d
	for column := range d {
		sources.Ints[column*d+column] = int64(1 + column)
		for row := column + 1; row < d; row++ {
			sources.Ints[row*d+column] = int64(next)
			next++
		}
	}
	return rdc.Gather(entries, entries.Builder().ConstArray(sources), 1)
}

// logPrior is for the Wishart distribution with the scale I/γ² and D+m+1 degrees of freedom.
func (p mixture) logPrior(m, gamma rdc.Value) rdc.Value {
	k, d := p.q.Dim(0), p.q.Dim(1)
	freedom := rdc.Add(m, d+1)
	logScale := rdc.Mul(rdc.Mul(freedom, d), rdc.Log(rdc.Div(gamma, math.Sqrt2)))
	logNormalizer := rdc.Sub(logScale, logMultivariateGamma(rdc.Div(freedom, 2), d))

	trace := rdc.Add(rdc.Sum(rdc.Square(rdc.Exp(p.q))), rdc.Sum(rdc.Square(p.l)))
	exponent := rdc.Sub(rdc.Mul(m, rdc.Sum(p.q)), rdc.Mul(rdc.Div(rdc.Square(gamma), 2), trace))
	return rdc.Add(rdc.Mul(k, logNormalizer), exponent)
}

// logMultivariateGamma is d(d−1)/4 · log π + Σⱼ log Γ(a − j/2), for j below d.
func logMultivariateGamma(a rdc.Value, d int) rdc.Value {
	j := a.Builder().Iota(rdc.F64.Of(d))
	terms := rdc.Lgamma(rdc.Sub(a, rdc.Div(j, 2)))
	return rdc.Add(rdc.Sum(terms), float64(d*(d-1))/4*math.Log(math.Pi))
}

func gmmObjective(b *builder, in gmmInput) result {
	return single(logPosterior(b, in))
}

func gmmJacobian(b *builder, in gmmInput) result {
	return result{b.gradients(logPosterior(b, in), 0, 1, 2, 3), func(g []array) any {
		return map[string]array{"alpha": g[0], "mu": g[1], "q": g[2], "l": g[3]}
	}}
}
