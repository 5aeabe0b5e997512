package rdc_test

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

func several(vs ...value) []value { return vs }

// discount stacks s ← rate·s + x, where the rate is captured.
func discount(scan func(init, xs []value, body func(carry, x []value) (next, y []value)) (final, ys []value)) function {
	return func(in []value) value {
		_, ys := scan(several(rdc.ZerosLike(in[1])), in[:1], func(carry, x []value) (next, y []value) {
			next = several(rdc.Add(rdc.Mul(in[1], carry[0]), x[0]))
			return next, next
		})
		return ys[0]
	}
}

// squareUntil squares x while it is below 100.
func squareUntil(bound int) function {
	return func(in []value) value {
		return rdc.While(in, bound,
			func(x []value) value { return rdc.Less(x[0], 100) },
			func(x []value) []value { return several(rdc.Square(x[0])) })[0]
	}
}

// rootOrSquare has a branch that is NaN, with its derivative, where it is not taken.
func rootOrSquare(in []value) value {
	return rdc.Cond(rdc.Greater(in[0], 0),
		func() []value { return several(rdc.Sqrt(in[0])) },
		func() []value { return several(rdc.Square(in[0])) })[0]
}

func power(rounds int) function {
	return func(in []value) value {
		final, _ := rdc.Repeat(rounds, in, func(_ value, carry []value) (next, y []value) {
			return several(rdc.Mul(carry[0], in[0])), nil
		})
		return final[0]
	}
}

// triangle has an inner loop whose operands all come from outside the outer one.
func triangle(in []value) value {
	_, ys := rdc.Repeat(3, in, func(i value, outer []value) (next, y []value) {
		sum, _ := rdc.Repeat(3, in, func(j value, inner []value) (next, y []value) {
			return several(rdc.Add(inner[0], rdc.Select(rdc.Less(j, i), outer[0], 0))), nil
		})
		return sum, sum
	})
	return ys[0]
}

// recomputedCapture recomputes a stage whose input is from outside the loop, and which captures the carry.
func recomputedCapture(in []value) value {
	final, _ := rdc.Repeat(2, in, func(_ value, carry []value) (next, y []value) {
		return in[0].Builder().Recompute(in, func(_ *rdc.Builder, x []value) []value {
			return several(rdc.Mul(x[0], carry[0]))
		}), nil
	})
	return final[0]
}

func TestControlFlow(t *testing.T) {
	for _, c := range []operation{
		{"scan", discount(rdc.Scan), arrays{vec(1, 2, 4), scalar(0.5)}, vec(1, 2.5, 5.25)},
		{"scan in reverse", discount(rdc.ScanReverse), arrays{vec(1, 2, 4), scalar(0.5)}, vec(3, 4, 4)},
		{"scan of nothing", discount(rdc.Scan), arrays{vec(), scalar(0.5)}, vec()},
		{"repeat", power(3), arrays{vec(2, -1)}, vec(16, 1)},
		{"no rounds", power(0), arrays{vec(2, -1)}, vec(2, -1)},
		{"nested", triangle, arrays{scalar(2)}, vec(2, 4, 10)},
		{"recompute", recomputedCapture, arrays{scalar(2)}, scalar(8)},
		{"while", squareUntil(9), arrays{scalar(2)}, scalar(256)},
		{"while at its bound", squareUntil(2), arrays{scalar(2)}, scalar(16)},
		{"while that never holds", squareUntil(9), arrays{scalar(101)}, scalar(101)},
		{"then", rootOrSquare, arrays{scalar(4)}, scalar(2)},
		{"otherwise", rootOrSquare, arrays{scalar(-3)}, scalar(9)},
	} {
		t.Run(c.name, func(t *testing.T) {
			d := build(t, c.f, c.in...)
			assertClose(t, c.want, must(eval.Run(d, c.in...))(t)[0], 1e-15)
			assertDerivatives(t, d, c.in)
		})
	}
}

func TestUnboundedWhileHasOnlyAForwardDerivative(t *testing.T) {
	d := build(t, squareUntil(rdc.Unbounded), scalar(2))
	_, err := rdc.Gradient(d)
	require.ErrorContains(t, err, "give it a bound, or use JVP")

	// Three rounds make x⁸.
	first := must(rdc.JVP(d))(t)
	assertClose(t, scalar(8*128), must(eval.Run(first, scalar(2), scalar(1)))(t)[1], 0)
	second := must(rdc.JVP(first, 0))(t)
	assertClose(t, scalar(56*64), must(eval.Run(second, scalar(2), scalar(1), scalar(1)))(t)[3], 0)
}

func TestUntakenBranchDoesNotRun(t *testing.T) {
	in := arrays{vec(1, 2), typed(rdc.I32, nil, 7)}
	d := build(t, func(in []value) value {
		return rdc.Cond(rdc.Less(in[1], 2),
			func() []value { return several(rdc.Gather(in[0], in[1], 0)) },
			func() []value { return several(rdc.Sum(in[0])) })[0]
	}, in...)
	out := must(eval.Run(must(rdc.Gradient(d))(t), in...))(t)
	assertClose(t, vec(1, 1), out[1], 0)
}

func TestOnlyActiveCarriesHaveCotangents(t *testing.T) {
	// The first carry feeds the loss after two rounds. The roots' derivatives are infinite, but they feed nothing.
	d := build(t, func(in []value) value {
		zero := rdc.ZerosLike(in[0])
		final, _ := rdc.Repeat(2, several(in[0], zero, zero, rdc.Sqrt(in[0])), func(_ value, c []value) (next, y []value) {
			return several(c[0], rdc.Mul(c[0], 3), c[1], rdc.Sqrt(c[0])), nil
		})
		return final[2]
	}, scalar(0))
	assertClose(t, scalar(3), must(eval.Run(must(rdc.Gradient(d))(t), scalar(0)))(t)[1], 0)
}

// stackedElements counts what the loops of a diagram stack.
func stackedElements(t *testing.T, d *rdc.Diagram) (count int) {
	_, err := rdc.Interpret(d, make([]int, len(d.Inputs())), func(op *rdc.Op, _ []int, results []rdc.Type) ([]int, error) {
		if op.Kind == prim.Scan {
			for _, stack := range results[op.Loop.Carries:] {
				count += stack.Size()
			}
		}
		return make([]int, len(results)), nil
	})
	require.NoError(t, err)
	return count
}

func TestOnlyWhatVariesIsStacked(t *testing.T) {
	const rounds = 5
	in := arrays{vec(0.1, 0.2), floats(shape{2, 2}, 0.3, -0.4, 0.5, 0.6)}
	gradient := func(recompute bool) *rdc.Diagram {
		return must(rdc.Gradient(build(t, func(in []value) value {
			final, _ := rdc.Repeat(rounds, in[:1], func(_ value, h []value) (next, y []value) {
				step := func(_ *rdc.Builder, h []value) []value {
					weight := rdc.Transpose(rdc.Exp(in[1]))
					return several(rdc.Sin(rdc.Sin(rdc.MatMul(h[0], weight))))
				}
				if recompute {
					return h[0].Builder().Recompute(h, step), nil
				}
				return step(nil, h), nil
			})
			return rdc.Sum(final[0])
		}, in...)))(t)
	}
	kept, recomputed := gradient(false), gradient(true)
	assert.Equal(t, 3*rounds*2, stackedElements(t, kept), "the carry, and the argument of each sine")
	assert.Equal(t, rounds*2, stackedElements(t, recomputed), "the carry alone")
	assert.Equal(t, must(eval.Run(kept, in...))(t), must(eval.Run(recomputed, in...))(t))
}

func TestBodiesReadVariables(t *testing.T) {
	d := build(t, func(in []value) value {
		final, _ := rdc.Repeat(2, in, func(_ value, c []value) (next, y []value) {
			return several(rdc.Mul(c[0], c[0].Builder().Variable("w", c[0].Type()))), nil
		})
		return final[0]
	}, scalar(0))
	gradient := must(rdc.Gradient(must(d.Open())(t), 1))(t)
	assertClose(t, scalar(2*5*3), must(eval.Run(gradient, scalar(5), scalar(3)))(t)[1], 0)
}

func TestEndlessLoopIsCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	go cancel()
	_, err := eval.RunContext(ctx, build(t, squareUntil(rdc.Unbounded), scalar(1)), scalar(1))
	assert.ErrorIs(t, err, context.Canceled)
}

func TestControlFlowRefuses(t *testing.T) {
	same := func(carry, _ []value) (next, y []value) { return carry, nil }
	keep := func(carry []value) []value { return carry }
	positive := func(carry []value) value { return rdc.Greater(rdc.Sum(carry[0]), 0) }
	for message, misuse := range map[string]func(x value){
		"use Repeat":                     func(x value) { rdc.Scan(several(x), nil, same) },
		"needs an axis":                  func(x value) { rdc.Scan(nil, several(rdc.Sum(x)), same) },
		"needs a first axis of length 2": func(x value) { rdc.Scan(nil, several(x, rdc.Tile(x, 0, 2)), same) },
		"the body is nil":                func(x value) { rdc.Scan(nil, several(x), nil) },
		"a value is unset":               func(x value) { rdc.Scan(several(value{}), several(x), same) },
		"not negative":                   func(x value) { rdc.Repeat(-1, several(x), nil) },
		"cannot have":                    func(x value) { rdc.While(several(x), math.MaxInt, positive, keep) },
		"needs a condition":              func(x value) { rdc.While(several(x), 1, nil, keep) },
		"a branch is nil":                func(x value) { rdc.Cond(positive(several(x)), nil, nil) },
		"the carries are (f64[2]), but the body returns (f64[])": func(x value) {
			rdc.Scan(several(x), several(x), func(_, x []value) (next, y []value) { return x, nil })
		},
		"but the body returns ()": func(x value) { rdc.While(several(x), 1, positive, func([]value) []value { return nil }) },
		"must be a bool scalar, not bool[2]": func(x value) {
			rdc.While(several(x), 1, func(c []value) value { return rdc.Less(c[0], 1) }, keep)
		},
		"one branch returns (f64[2]), and the other ()": func(x value) {
			rdc.Cond(positive(several(x)), func() []value { return several(x) }, func() []value { return nil })
		},
		"variable w is assigned inside": func(x value) {
			rdc.While(several(x), 1, positive, func(c []value) []value { x.Builder().Assign("w", x); return c })
		},
		"belongs to another builder": func(x value) {
			var inside value
			rdc.While(several(x), 1, positive, func(c []value) []value { inside = c[0]; return c })
			x.Builder().Build(inside) //nolint:errcheck // the builder keeps it
		},
	} {
		b := rdc.NewBuilder()
		misuse(b.Input("x", rdc.F64.Of(2)))
		assert.ErrorContains(t, b.Err(), message)
	}
}
