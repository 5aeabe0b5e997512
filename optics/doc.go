// Package optics turns a diagram into one in which information flows both ways.
//
// Each type A is given a forward object A⁺ and a reverse object A⁻. Each
// operation A → B is given a [Lens]: a forward diagram that leaves a residual M
// behind, and a reverse diagram that uses it. An [Optic] extends these choices to
// every diagram, as a functor, and adapts the result into a circuit
//
//	A⁺ ⊗ B⁻ → B⁺ ⊗ A⁻
//
// that runs the forward pass once and then the reverse pass. When the lenses are
// reverse derivatives this is backpropagation, but the package works over any
// signature and knows nothing of derivatives.
package optics
