package rdc

import "math"

// pointwise makes a definition of one operand and one result.
func pointwise(name string, forward func(x Value) Value, reverse func(x, z, dz Value) Value) *Definition {
	return &Definition{
		Name:    name,
		Forward: func(in []Value) []Value { return values(forward(in[0])) },
		Reverse: func(in, out, cotangents []Value) []Value { return values(reverse(in[0], out[0], cotangents[0])) },
	}
}

var relu = pointwise("relu",
	func(x Value) Value { return Maximum(x, 0) },
	func(_, z, dz Value) Value { return Select(LessEqual(z, 0), 0, dz) })

// ReLU returns max(x, 0). Its derivative at 0 is 0.
func ReLU(x Value) Value { return relu.Call(x) }

// LeakyReLU returns x where it is positive, and slope·x elsewhere.
func LeakyReLU(x Value, slope float64) Value { return Select(Less(0, x), x, Mul(x, slope)) }

// ELU returns x where it is positive, and alpha·(eˣ - 1) elsewhere.
func ELU(x Value, alpha float64) Value {
	// The branch not taken must not overflow, or its gradient would be 0·∞.
	positive := Less(0, x)
	return Select(positive, x, Mul(Expm1(Select(positive, 0, x)), alpha))
}

// SELU is the self-normalising ELU of Klambauer et al.
func SELU(x Value) Value { return Mul(ELU(x, 1.6732632423543772), 1.0507009873554805) }

var softplus = pointwise("softplus",
	func(x Value) Value { return Add(Maximum(x, 0), Log1p(Exp(Neg(Abs(x))))) },
	func(x, _, dz Value) Value { return Mul(dz, Sigmoid(x)) })

// Softplus returns log(1 + eˣ).
func Softplus(x Value) Value { return softplus.Call(x) }

// LogSigmoid returns the logarithm of [Sigmoid], without its underflow.
func LogSigmoid(x Value) Value { return Neg(Softplus(Neg(x))) }

// normalCDF is Φ, the distribution function of the standard normal.
func normalCDF(x Value) Value { return Add(Mul(Erf(Mul(x, math.Sqrt2/2)), 0.5), 0.5) }

// gelu has its slope as a second result, so that the reverse pass keeps and reads
// one tensor and not two.
var gelu = &Definition{
	Name: "gelu",
	Forward: func(in []Value) []Value {
		x, below := in[0], normalCDF(in[0])
		return values(Mul(x, below), Add(below, Mul(x, normalDensity(x))))
	},
	Reverse: func(in, out, cotangents []Value) []Value {
		var terms []Value
		if cotangents[0].Valid() {
			terms = append(terms, Mul(cotangents[0], out[1]))
		}
		if cotangents[1].Valid() {
			terms = append(terms, Mul(cotangents[1], Mul(normalDensity(in[0]), Sub(2, Square(in[0])))))
		}
		return values(total(terms))
	},
	skipsZeros: true,
}

func normalDensity(x Value) Value { return Mul(Exp(Mul(Square(x), -0.5)), 1/(math.Sqrt2*math.SqrtPi)) }

// GELU returns x·Φ(x), where Φ is the standard normal distribution function.
func GELU(x Value) Value { return x.b.first(gelu.CallMany(x)) }

// GELUTanh is the approximation of [GELU] by tanh.
func GELUTanh(x Value) Value {
	inner := Mul(Add(x, Mul(Mul(Square(x), x), 0.044715)), math.Sqrt2/math.SqrtPi)
	return Mul(Mul(x, 0.5), Add(Tanh(inner), 1))
}

// SiLU returns x·sigmoid(x).
func SiLU(x Value) Value { return Mul(x, Sigmoid(x)) }

// Mish returns x·tanh(softplus(x)).
func Mish(x Value) Value { return Mul(x, Tanh(Softplus(x))) }

// HardSigmoid returns x/6 + ½, kept between 0 and 1.
func HardSigmoid(x Value) Value {
	return Select(LessEqual(x, -3), 0, Select(LessEqual(3, x), 1, Add(Div(x, 6), 0.5)))
}

// HardSwish returns x·[HardSigmoid](x).
func HardSwish(x Value) Value { return Mul(x, HardSigmoid(x)) }

// Clip keeps x between low and high. At either bound the gradient goes to x.
func Clip[L, H Operand](x Value, low L, high H) Value {
	raised := Select(Less(x, low), low, x)
	return Select(Less(high, raised), high, raised)
}
