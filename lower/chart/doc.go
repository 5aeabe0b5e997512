// Package chart draws a compiled program: a box for each step, and a wire for
// what a buffer holds from one write to the next. Buffers have the
// numbers that they have in the program's listing.
package chart
