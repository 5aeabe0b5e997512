// Package half reads 16-bit floats. Arrow's own conversion misreads the smallest ones.
package half

import "math"

// Float returns the value of an IEEE 754 binary16 number.
func Float(bits uint16) float64 {
	exponent, fraction := int(bits>>10&0x1f), float64(bits&0x3ff)
	var value float64
	switch {
	case exponent == 0:
		value = fraction / (1 << 24)
	case exponent < 0x1f:
		value = (1<<10 + fraction) * float64(int(1)<<exponent) / (1 << 25)
	case fraction == 0:
		value = math.Inf(1)
	default:
		return math.NaN()
	}
	if bits>>15 == 1 {
		return -value
	}
	return value
}
