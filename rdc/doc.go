// Package rdc builds tensor programs as string diagrams over a reverse
// derivative category, and differentiates them.
//
// A [Builder] records operations on [Value]s. Operations broadcast as NumPy's
// do, and need no error check each: the builder keeps its first error, and
// [Builder.Build] returns it.
//
//	b := rdc.NewBuilder()
//	x := b.Input("x", rdc.F32.Of(3))
//	d, err := b.Build(rdc.Sum(rdc.Mul(x, x)))
//
// [Gradient], [VJP], [JVP], [Jacobian], [Hessian] and [HVP] take a [Diagram] to another one
// through the optic functor, so they can be applied again. Package lower compiles
// a diagram, and package eval interprets it.
package rdc
