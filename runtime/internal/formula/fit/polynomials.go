package main

import (
	"math"

	"github.com/rdcc/rdcc/runtime/internal/formula/exact"
)

// polynomial asks for a P such that a formula's result is base + factor·P(x).
type polynomial struct {
	name, meaning string
	from, to      float64
	ulps          float64 // that the fit may add to the formula's error
	at            func(x exact.Real) (result, base, factor exact.Real)
	// weight, if it is set, replaces |factor/result|.
	weight func(result float64) float64
}

func polynomials(epsilon, erfSaturated float64) []polynomial {
	type number = exact.Real
	zero, one := exact.Of(0), exact.Of(1)
	// The ranges have a margin, since a rounded product picks the multiple to take away.
	const halfLn2, quarterPi = 0.347, 0.792
	const largestS = (math.Sqrt2 - 1) / (math.Sqrt2 + 1)

	// odd is for f(x) = x + x³·P(x²).
	odd := func(f func(number) number) func(number) (number, number, number) {
		return func(square number) (number, number, number) {
			x := square.Root()
			return f(x), x, x.Times(square)
		}
	}
	return []polynomial{
		{
			name: "exp", meaning: "eʳ = 1 + r + r²·P(r)", from: -halfLn2, to: halfLn2, ulps: 0.1,
			at: func(r number) (number, number, number) { return exact.Exp(r), r.Plus(one), r.Times(r) },
		},
		{
			name: "expm1", meaning: "eʳ − 1 = r + r²·P(r)", from: -halfLn2, to: halfLn2, ulps: 0.05,
			at: func(r number) (number, number, number) { return exact.Expm1(r), r, r.Times(r) },
		},
		{name: "tanh", meaning: "tanh x = x + x³·P(x²)", to: 0.625 * 0.625, ulps: 0.15, at: odd(exact.Tanh)},
		{
			name: "erf", meaning: "erf x = x + x·P(x²)", to: 1, ulps: 0.15,
			at: func(square number) (number, number, number) {
				x := square.Root()
				return exact.Erf(x), x, x
			},
		},
		{
			name: "logErfc", meaning: "ln erfc(1 + t) = P(t)", to: erfSaturated - 1, ulps: 0.15,
			at: func(t number) (number, number, number) {
				return exact.Log(one.Minus(exact.Erf(t.Plus(one)))), zero, one
			},
			// The error in erf is erfc times that in its logarithm, while the latter is small.
			weight: func(logErfc float64) float64 { return max(math.Exp(logErfc), 2*epsilon) },
		},
		{
			name: "log", meaning: "2 artanh s = 2s + s³·P(s²)", to: largestS * largestS, ulps: 0.05,
			at: func(square number) (number, number, number) {
				s := square.Root()
				return exact.Artanh(s).Scaled(1), s.Scaled(1), s.Times(square)
			},
		},
		{
			name: "preciseLog", meaning: "2 artanh s = 2s + ⅔s³ + s⁵·P(s²)", to: largestS * largestS, ulps: 0x1p-14,
			at: func(square number) (number, number, number) {
				s := square.Root()
				cube := s.Times(square)
				return exact.Artanh(s).Scaled(1), s.Plus(cube.Over(exact.Of(3))).Scaled(1), cube.Times(square)
			},
		},
		{name: "sin", meaning: "sin r = r + r³·P(r²)", to: quarterPi * quarterPi, ulps: 0.15, at: odd(exact.Sin)},
		{
			name: "cos", meaning: "cos r = 1 + r²·P(r²)", to: quarterPi * quarterPi, ulps: 0.15,
			at: func(square number) (number, number, number) { return exact.Cos(square.Root()), one, square },
		},
		{name: "atan", meaning: "arctan x = x + x³·P(x²)", to: 1, ulps: 0.15, at: odd(exact.Atan)},
	}
}

// samples are denser towards the ends of the range, as the peaks of a fit's error are.
// They avoid the ends and the middle, where a factor may be zero.
func (p polynomial) samples() []sample {
	const count = 300
	var samples []sample
	for i := range count {
		angle := exact.Of(math.Pi).Times(exact.Of(float64(i) + 0.5)).Over(exact.Of(2 * count))
		sine := exact.Sin(angle)
		x := exact.Of(p.from).Plus(exact.Of(p.to - p.from).Times(sine).Times(sine))
		result, base, factor := p.at(x)
		weight := math.Abs(factor.Over(result).Nearest())
		if p.weight != nil {
			weight = p.weight(result.Nearest())
		}
		samples = append(samples, sample{x, result.Minus(base).Over(factor), weight})
	}
	return samples
}
