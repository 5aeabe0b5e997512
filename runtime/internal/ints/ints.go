// Package ints has the arithmetic on sizes that planners share. No argument is negative.
package ints

// CeilDiv returns a/b, rounded up.
func CeilDiv(a, b int) int { return (a + b - 1) / b }

// RoundUp returns the least multiple of unit that is at least a.
func RoundUp(a, unit int) int { return CeilDiv(a, unit) * unit }

// GCD returns the greatest common divisor.
func GCD(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}
