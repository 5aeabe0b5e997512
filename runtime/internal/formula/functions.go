package formula

import "math"

// Function is a function of floats, in both its forms.
type Function[ScalarFunc, VectorFunc any] struct {
	Name string
	// Scalar is the portable twin. For float32 its result is rounded.
	Scalar ScalarFunc
	// Vector is the formula. Without one, every kernel set uses the twin.
	Vector VectorFunc
	// ULP bounds the formula's error, in units in the last place of float32 and of
	// float64. It is 0 if the result is rounded correctly.
	ULP float64
}

// Functions lists those of one argument. A row here gives an operation its kernels on
// every set, after go generate, and lets it join routines.
var Functions = []Function[func(float64) float64, func(value) value]{
	{"sqrt", math.Sqrt, value.Sqrt, 0},
	{"floor", math.Floor, value.Floor, 0},
	{"round", math.RoundToEven, value.Round, 0},
	{"exp", math.Exp, exp, 1.1},
	{"expm1", math.Expm1, expm1, 2},
	{"log", scalarLog, log, 1},
	{"log1p", math.Log1p, log1p, 1.5},
	{"tanh", math.Tanh, tanh, 1.5},
	{"sigmoid", scalarSigmoid, sigmoid, 2.5},
	{"erf", math.Erf, erf, 1.5},
	{"erfc", math.Erfc, erfc, 5},
	{"sin", math.Sin, sin, 1.5},
	{"cos", math.Cos, cos, 1.5},
}

// BinaryFunctions lists those of two arguments.
var BinaryFunctions = []Function[func(x, y float64) float64, func(x, y value) value]{
	{"rem", math.Mod, rem, 0},
	{"atan2", scalarAtan2, atan2, 2.5},
	{"pow", scalarPow, pow, 1},
}

// erfc is 1 − erf x near 0. Elsewhere it applies the trapezoidal rule, with a step h, to
// erfc a = (2a/π)·e^(−a²)·∫₀^∞ e^(−t²)/(t² + a²) dt, and takes away the term that the
// integrand's poles add while a < π/h. What then remains is of the size of e^(−π²/h²).
//
//rdcc:needs erfc
func erfc(x value) value {
	const stepSquared = math.Ln2 / 4 // so that the weights are powers of the fourth root of 2
	const vanished = 30
	step, a := math.Sqrt(stepSquared), x.Abs().AtMost(vanished)
	square := twoProduct(a, a)
	sum := a.Like(0)
	for n := int(math.Sqrt(float64(4 * (x.Format().Fraction + 4)))); n > 0; n-- {
		weight := math.Sqrt(math.Sqrt(math.Ldexp(1, -n*n)))
		sum = sum.Add(a.Like(weight).Div(square.hi.Add(float64(n*n) * stepSquared)))
	}
	integral := sum.MulAdd(a, a.Like(0.5).Div(a)).Mul(2 * step / math.Pi)
	decay := exp(a.Mul(-2 * math.Pi / step))
	poles := a.Less(math.Pi/step).Select(decay.Add(decay).Div(a.Like(1).Sub(decay)), 0)
	far := preciseExp(square.times(a.Like(-1))).MulSub(integral, poles)
	far = x.Less(0).Select(a.Like(2).Sub(far), far)
	return a.Less(0.5).Select(a.Like(1).Sub(erf(x)), far)
}

// scalarLog scales subnormals first, because math.Log misreads them on amd64.
func scalarLog(x float64) float64 {
	if x < 0x1p-1022 {
		return math.Log(x*0x1p54) - 54*math.Ln2
	}
	return math.Log(x)
}

// scalarPow does the same for math.Pow, which calls math.Log.
func scalarPow(x, y float64) float64 {
	if x != 0 && math.Abs(x) < 0x1p-1022 {
		return math.Pow(x*0x1p54, y) * math.Pow(0x1p-54, y)
	}
	return math.Pow(x, y)
}

func scalarSigmoid(x float64) float64 {
	if x < 0 {
		e := math.Exp(x)
		return e / (1 + e)
	}
	return 1 / (1 + math.Exp(-x))
}

// scalarAtan2 restores the sign that math.Atan2 loses when y/x underflows.
func scalarAtan2(y, x float64) float64 { return math.Copysign(math.Atan2(y, x), y) }
