package main

import "github.com/rdcc/rdcc/rdc"

// The logarithm of a sum of exponentials. The eval asks that it be written
// out, so this does not call rdc.LogSumExp.

type lseInput struct{ X array }

func logSumExp(x rdc.Value) rdc.Value {
	largest := rdc.Max(x)
	return rdc.Add(largest, rdc.Log(rdc.Sum(rdc.Exp(rdc.Sub(x, largest)))))
}

func lsePrimal(b *builder, in lseInput) result {
	return single(logSumExp(b.floats("x", in.X)))
}

func lseGradient(b *builder, in lseInput) result {
	_, gradient := rdc.Grad(logSumExp, b.floats("x", in.X))
	return single(gradient)
}
