package main

import "github.com/rdcc/rdcc/rdc"

// The square and its derivative, which test the protocol.

func helloSquare(b *builder, x array) result {
	return single(rdc.Square(b.floats("x", x)))
}

func helloDouble(b *builder, x array) result {
	_, slope := rdc.Grad(rdc.Square, b.floats("x", x))
	return single(slope)
}
