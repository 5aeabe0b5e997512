package main

import "github.com/rdcc/rdcc/rdc"

// A charged particle is pushed by two fixed charges, one of which is moved by w. Descent finds
// the w for which the particle passes through the origin. The force is the gradient of a
// potential, so the descent differentiates a derivative, through a loop of unknown length.

const (
	timeStep      = 0.1
	mostTimeSteps = 1000
)

type particleInput struct{ W array }

// squaredMiss follows the particle by Euler's method until it meets
// the horizontal axis, and returns the square of its coordinate there.
func squaredMiss(w rdc.Value, gradientOf mode) rdc.Value {
	b := w.Builder()
	moved := rdc.Sub(10, rdc.Mul(w, constant(b, 0, 1)))
	potential := func(x rdc.Value) rdc.Value {
		inverseDistance := func(charge rdc.Value) rdc.Value { return rdc.Rsqrt(rdc.Sum(rdc.Square(rdc.Sub(x, charge)))) }
		return rdc.Add(inverseDistance(moved), inverseDistance(constant(b, 10, 0)))
	}

	// The state is the position and the velocity.
	nextPosition := func(state []rdc.Value) rdc.Value { return rdc.Add(state[0], rdc.Mul(timeStep, state[1])) }
	staysAbove := func(state []rdc.Value) rdc.Value { return rdc.Greater(row(nextPosition(state), 1), 0) }
	step := func(state []rdc.Value) []rdc.Value {
		velocity := rdc.Sub(state[1], rdc.Mul(timeStep, gradientOf(potential, state[0])))
		return list(nextPosition(state), velocity)
	}
	last := finish(list(constant(b, 0, 8), constant(b, 0.75, 0)), mostTimeSteps, staysAbove, step)

	position, velocity := last[0], last[1]
	timeLeft := rdc.Neg(rdc.Div(row(position, 1), row(velocity, 1)))
	return rdc.Square(rdc.Add(row(position, 0), rdc.Mul(timeLeft, row(velocity, 0))))
}

func particle(b *builder, in particleInput, outer, inner mode) result {
	start := rdc.Reshape(b.floats("w", in.W), 1)
	best := argmin(func(w rdc.Value) rdc.Value { return squaredMiss(w, inner) }, start, outer)
	return single(row(best, 0))
}
