package formula

import "github.com/rdcc/rdcc/runtime/internal/vector"

// constants has what differs between the formulas for float32 and for float64.
type constants struct {
	// Polynomials, the constant term first. The file that has them says what each approximates.
	exp, expm1, tanh, erf, logErfc, log, preciseLog, sin, cos, atan []float64

	// Sums of floats. The first part of ln 2 is so short that its product with any exponent is exact.
	ln2, twoThirds, halfPi []float64

	digitsOf2OverPi []float64 // after the point, in base 2^(Fraction+1)
	hugeAngle       float64   // the largest that three parts of π/2 can reduce
	erfSaturated    float64   // erf rounds to 1 from here on
}

func constantsOf(x value) *constants {
	if x.Format() == vector.Single {
		return &singleConstants
	}
	return &doubleConstants
}
