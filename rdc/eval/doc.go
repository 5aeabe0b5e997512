// Package eval says what a diagram means: it is a slow, plain interpreter, and
// the oracle for the compiler and for finite differences.
//
// It computes every float, F32 included, in float64 and never rounds between
// operations.
package eval
