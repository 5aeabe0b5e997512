package main

import "github.com/rdcc/rdcc/rdc"

// The saddle point of |x|² − |y|² in the plane: the x that minimises the maximum over y,
// and then that y. The outer descent differentiates through the whole of the inner one.

type saddleInput struct{ Start array }

func payoff(x, y rdc.Value) rdc.Value {
	return rdc.Sub(rdc.Sum(rdc.Square(x)), rdc.Sum(rdc.Square(y)))
}

func saddle(b *builder, in saddleInput, outer, inner mode) result {
	start := b.floats("start", in.Start)
	bestReply := func(x rdc.Value, m mode) rdc.Value {
		return argmin(func(y rdc.Value) rdc.Value { return rdc.Neg(payoff(x, y)) }, start, m)
	}
	x := argmin(func(x rdc.Value) rdc.Value { return payoff(x, bestReply(x, inner)) }, start, outer)
	return single(rdc.Concat(0, x, bestReply(x, outer)))
}
