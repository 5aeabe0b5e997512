package main

import "github.com/rdcc/rdcc/rdc"

// Linear least squares: how far the polynomial with coefficients x is from
// the sign function, at N points spaced evenly from −1 to 1.

type llsqInput struct {
	X array
	N int
}

func (in llsqInput) loss(x rdc.Value) rdc.Value {
	i := x.Builder().Iota(rdc.F64.Of(in.N))
	t := rdc.Sub(rdc.Div(rdc.Mul(i, 2), in.N-1), 1)
	residuals := rdc.Sub(rdc.Sign(t), polynomial(x, t))
	return rdc.Mul(0.5, rdc.Sum(rdc.Square(residuals)))
}

// polynomial evaluates c₀ + c₁t + c₂t² + … at each element of t, by Horner's rule.
func polynomial(coefficients, t rdc.Value) rdc.Value {
	final, _ := rdc.ScanReverse(list(rdc.ZerosLike(t)), list(coefficients), func(sum, c []rdc.Value) (next, _ []rdc.Value) {
		return list(rdc.Add(rdc.Mul(sum[0], t), c[0])), nil
	})
	return final[0]
}

func llsqPrimal(b *builder, in llsqInput) result {
	return single(in.loss(b.floats("x", in.X)))
}

func llsqGradient(b *builder, in llsqInput) result {
	_, gradient := rdc.Grad(in.loss, b.floats("x", in.X))
	return single(gradient)
}
