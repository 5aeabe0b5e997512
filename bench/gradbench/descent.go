package main

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
)

// The problems particle and saddle (Pearlmutter and Siskind, 2008) nest one derivative
// in another, in each pair of modes, and minimise by the same gradient descent.

// A mode returns a scalar function's gradient at a vector.
type mode func(f func(x rdc.Value) rdc.Value, x rdc.Value) rdc.Value

func reverseMode(f func(x rdc.Value) rdc.Value, x rdc.Value) rdc.Value {
	_, gradient := rdc.Grad(f, x)
	return gradient
}

// forwardMode takes a derivative along each axis.
func forwardMode(f func(x rdc.Value) rdc.Value, x rdc.Value) rdc.Value {
	partials := make([]rdc.Value, x.Dim(0))
	for i := range partials {
		unit := make([]float64, len(partials))
		unit[i] = 1
		_, partials[i] = rdc.Tangent(f, x, constant(x.Builder(), unit...))
	}
	return rdc.Stack(0, partials...)
}

// inEveryMode names a problem's variants by the initials of their outer and inner modes.
func inEveryMode[Input any](problem func(b *builder, in Input, outer, inner mode) result) map[string]function {
	modes := map[string]mode{"f": forwardMode, "r": reverseMode}
	variants := map[string]function{}
	for first, outer := range modes {
		for second, inner := range modes {
			variants[first+second] = define(func(b *builder, in Input) result { return problem(b, in, outer, inner) })
		}
	}
	return variants
}

const (
	firstRate        = 1e-5
	stepsToDouble    = 10   // the rate doubles after this many steps in a row that lower f
	descentEpsilon   = 1e-5 // descent ends when the gradient or the step is no longer than this
	mostDescentTries = 1000
)

// A descent is the state of gradient descent: a point, with f and its
// gradient there, the rate, and the number of steps taken at that rate.
type descent struct{ x, value, gradient, rate, steps rdc.Value }

func descentOf(v []rdc.Value) descent { return descent{v[0], v[1], v[2], v[3], v[4]} }

func (d descent) values() []rdc.Value { return list(d.x, d.value, d.gradient, d.rate, d.steps) }

// argmin descends from a start. A step that would not lower f is not taken, and halves the rate.
func argmin(f func(x rdc.Value) rdc.Value, start rdc.Value, gradientOf mode) rdc.Value {
	b := start.Builder()
	zero := b.Full(rdc.F64.Of(), 0)
	first := descent{start, f(start), gradientOf(f, start), b.Full(rdc.F64.Of(), firstRate), zero}

	unfinished := func(state []rdc.Value) rdc.Value {
		d := descentOf(state)
		slope := rdc.Norm(d.gradient)
		return rdc.Greater(rdc.Minimum(slope, rdc.Mul(d.rate, slope)), descentEpsilon)
	}
	try := func(state []rdc.Value) []rdc.Value {
		d := descentOf(state)
		x := rdc.Sub(d.x, rdc.Mul(d.rate, d.gradient))
		value := f(x)
		accept := func() []rdc.Value {
			doubles := rdc.Equal(d.steps, stepsToDouble-1)
			rate := rdc.Select(doubles, rdc.Mul(d.rate, 2), d.rate)
			steps := rdc.Select(doubles, 0, rdc.Add(d.steps, 1))
			return descent{x, value, gradientOf(f, x), rate, steps}.values()
		}
		reject := func() []rdc.Value {
			return descent{d.x, d.value, d.gradient, rdc.Div(d.rate, 2), zero}.values()
		}
		return rdc.Cond(rdc.Less(value, d.value), accept, reject)
	}
	return finish(first.values(), mostDescentTries, unfinished, try)[0]
}

// finish is rdc.While, but its first result is NaN if the bound cuts the loop short.
// The bound is there because a reverse derivative keeps room for every round.
func finish(init []rdc.Value, bound int, condition func([]rdc.Value) rdc.Value, body func([]rdc.Value) []rdc.Value) []rdc.Value {
	final := rdc.While(init, bound, condition, body)
	final[0] = rdc.Select(condition(final), math.NaN(), final[0])
	return final
}
