package main

import "github.com/rdcc/rdcc/rdc"

// The system y₀′ = x₀, yᵢ′ = xᵢ yᵢ₋₁, from y = 0 at time 0, solved
// by S steps of the classical Runge–Kutta method.

const odeEndTime = 2.0

type odeInput struct {
	X array
	S int
}

func (in odeInput) solve(x rdc.Value) rdc.Value {
	slope := func(y rdc.Value) rdc.Value {
		previous := rdc.Pad(y, 0, 1, -1, 1.0) // 1, y₀, y₁, …
		return rdc.Mul(x, previous)
	}
	h := odeEndTime / float64(in.S)
	final, _ := rdc.Repeat(in.S, list(rdc.ZerosLike(x)), func(_ rdc.Value, y []rdc.Value) (next, _ []rdc.Value) {
		// A step's stages cost less to compute again than to keep for the reverse pass.
		return y[0].Builder().Recompute(y, func(_ *rdc.Builder, y []rdc.Value) []rdc.Value {
			return list(rungeKuttaStep(slope, y[0], h))
		}), nil
	})
	return final[0]
}

func rungeKuttaStep(slope func(y rdc.Value) rdc.Value, y rdc.Value, h float64) rdc.Value {
	k1 := slope(y)
	k2 := slope(rdc.Add(y, rdc.Mul(h/2, k1)))
	k3 := slope(rdc.Add(y, rdc.Mul(h/2, k2)))
	k4 := slope(rdc.Add(y, rdc.Mul(h, k3)))
	weighted := rdc.Add(rdc.Add(k1, k4), rdc.Mul(2, rdc.Add(k2, k3)))
	return rdc.Add(y, rdc.Mul(h/6, weighted))
}

func odePrimal(b *builder, in odeInput) result {
	return single(in.solve(b.floats("x", in.X)))
}

// odeGradient differentiates the last element of the solution.
func odeGradient(b *builder, in odeInput) result {
	last := func(x rdc.Value) rdc.Value { return rdc.Index(in.solve(x), 0, -1) }
	_, gradient := rdc.Grad(last, b.floats("x", in.X))
	return single(gradient)
}
