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

// differentiated makes a definition from the formulas of a function and of its first
// few derivatives. Differentiating a formula step by step can overflow or cancel
// where the derivative itself is an ordinary number. Each formula's reverse rule
// calls the next, and the last is differentiated as it is written.
func differentiated(name string, f func(x Value) Value, derivatives ...func(x Value) Value) *Definition {
	if len(derivatives) == 0 {
		return &Definition{Name: name, Forward: func(in []Value) []Value { return values(f(in[0])) }}
	}
	slope := differentiated(name+"_slope", derivatives[0], derivatives[1:]...)
	return pointwise(name, f, func(x, _, dz Value) Value { return Mul(dz, slope.Call(x)) })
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

// sigmoidSlope is σ(x)·(1 - σ(x)), without rounding 1 - σ(x) to 0.
func sigmoidSlope(x Value) Value { return Mul(Sigmoid(x), Sigmoid(Neg(x))) }

var softplus = differentiated("softplus",
	func(x Value) Value { return Add(Maximum(x, 0), Log1p(Exp(Neg(Abs(x))))) },
	Sigmoid, sigmoidSlope)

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
			// Far out the density is 0, and x² would be infinite.
			x, density := in[0], normalDensity(in[0])
			terms = append(terms, Mul(cotangents[1], Sub(Add(density, density), Mul(Mul(density, x), x))))
		}
		return values(total(terms))
	},
	skipsZeros: true,
}

func normalDensity(x Value) Value { return Mul(Exp(Mul(Square(x), -0.5)), 1/(math.Sqrt2*math.SqrtPi)) }

// GELU returns x·Φ(x), where Φ is the standard normal distribution function.
func GELU(x Value) Value { return x.b.first(gelu.CallMany(x)) }

// geluTanh is x·σ(u) for the cubic u = linear·x + cubic·x³. That equals the usual
// ½x·(1 + tanh ½u), whose sum cancels for negative x.
var geluTanh = func() *Definition {
	const linear = 2 * math.Sqrt2 / math.SqrtPi
	const cubic = 0.044715 * linear
	u := func(x Value) Value { return Mul(x, Add(Mul(Square(x), cubic), linear)) }
	uSlope := func(x Value) Value { return Add(Mul(Square(x), 3*cubic), linear) }
	// Beyond these bounds the slope of σ is 0, and must not meet an infinite power of x.
	bounded := func(x Value) Value { return Minimum(Maximum(x, -32), 32) }
	return differentiated("gelu_tanh",
		func(x Value) Value { return Mul(x, Sigmoid(u(x))) },
		func(x Value) Value {
			gate, near := Sigmoid(u(x)), bounded(x)
			return Add(gate, Mul(Mul(gate, Sub(1, gate)), Mul(near, uSlope(near))))
		},
		func(x Value) Value {
			x = bounded(x)
			bend := Mul(Mul(x, Square(uSlope(x))), Tanh(Mul(u(x), 0.5)))
			return Mul(sigmoidSlope(u(x)), Sub(Add(Mul(Square(x), 12*cubic), 2*linear), bend))
		})
}()

// GELUTanh is the approximation of [GELU] by tanh.
func GELUTanh(x Value) Value { return geluTanh.Call(x) }

var silu = differentiated("silu",
	func(x Value) Value { return Mul(x, Sigmoid(x)) },
	func(x Value) Value {
		gate := Sigmoid(x)
		return Mul(gate, Add(Mul(x, Sub(1, gate)), 1))
	},
	func(x Value) Value { return Mul(sigmoidSlope(x), Sub(2, Mul(x, Tanh(Mul(x, 0.5))))) })

// SiLU returns x·sigmoid(x).
func SiLU(x Value) Value { return silu.Call(x) }

// mishBound is where the gate of Mish is 1 in either float type, well before e²ˣ overflows.
const mishBound = 22

// mishGate returns tanh(softplus(x)), which is n / (n + 2) for n = eˣ·(eˣ + 2), with
// the eˣ and the divisor.
func mishGate(x Value) (gate, exponential, divisor Value) {
	exponential = Exp(Minimum(x, mishBound))
	n := Mul(exponential, Add(exponential, 2))
	divisor = Add(n, 2)
	return Div(n, divisor), exponential, divisor
}

var mish = differentiated("mish",
	func(x Value) Value {
		gate, _, _ := mishGate(x)
		return Mul(x, gate)
	},
	func(x Value) Value {
		gate, exponential, divisor := mishGate(x)
		inverse := Div(2, divisor)
		gateSlope := Mul(Mul(exponential, inverse), Mul(Add(exponential, 1), inverse))
		return Add(gate, Mul(Minimum(x, mishBound), gateSlope))
	},
	func(x Value) Value {
		gate, _, _ := mishGate(x)
		gateSlope := Mul(Mul(sigmoidSlope(Mul(Softplus(x), 2)), 4), Sigmoid(x))
		bend := Sub(Sigmoid(Neg(x)), Mul(Mul(gate, 2), Sigmoid(x)))
		return Add(Mul(gateSlope, 2), Mul(Mul(gateSlope, x), bend))
	})

// Mish returns x·tanh(softplus(x)).
func Mish(x Value) Value { return mish.Call(x) }

func hardGate(x Value) Value { return Mul(Minimum(Maximum(Add(x, 3), 0), 6), 1.0/6) }

var hardSigmoid = pointwise("hard_sigmoid", hardGate,
	func(x, _, dz Value) Value { return Select(LessEqual(3, Abs(x)), 0, Mul(dz, 1.0/6)) })

// HardSigmoid returns x/6 + ½, kept between 0 and 1.
func HardSigmoid(x Value) Value { return hardSigmoid.Call(x) }

// hardSwish keeps only x for the reverse pass, and not its gate and masks too.
var hardSwish = pointwise("hard_swish",
	func(x Value) Value { return Mul(x, hardGate(x)) },
	func(x, _, dz Value) Value {
		between := Mul(dz, Add(Mul(x, 1.0/3), 0.5))
		return Select(LessEqual(x, -3), 0, Select(LessEqual(3, x), dz, between))
	})

// HardSwish returns x·[HardSigmoid](x).
func HardSwish(x Value) Value { return hardSwish.Call(x) }

// clip has a second result that is true where x was moved. That one mask is all that
// the gradient of x needs.
var clip = &Definition{
	Name: "clip",
	Forward: func(in []Value) []Value {
		x, low, high := in[0], in[1], in[2]
		return values(Minimum(Maximum(x, low), high), Or(Less(x, low), Less(high, x)))
	},
	Reverse: func(in, out, cotangents []Value) []Value {
		x, low, high, moved, dz := in[0], in[1], in[2], out[1], cotangents[0]
		toHigh := Less(high, Maximum(x, low))
		toBounds := Select(moved, dz, 0)
		return values(Select(moved, 0, dz), Select(toHigh, 0, toBounds), Select(toHigh, toBounds, 0))
	},
}

// Clip keeps x between low and high. At either bound the gradient goes to x.
func Clip[L, H Operand](x Value, low L, high H) Value {
	return x.b.first(clip.CallMany(broadcastAll("clip", x, lift(low, x), lift(high, x))...))
}
