// Package gradcheck compares a diagram's compiled gradient with central
// differences of the float64 interpreter.
//
// # What is compared
//
// Every element of a small input is compared on its own. Of a large input, the
// elements with the largest gradients are, with a seeded sample of the others
// and the one on which compiler and interpreter differ most. So are derivatives
// along random directions, to which every element contributes; when one
// disagrees, bisection finds an element to blame. The costlier the diagram, the
// smaller the sample.
//
// # Tolerance
//
// Two values agree if they differ by no more than the sum of three terms:
//
//   - 1e-4 of the gradient, or 1e-7 if the diagram has no float32 in it.
//   - 64 times the effect of rounding on the gradient. It is measured: the
//     interpreter runs with each result disturbed in its last place. This allows
//     for gradients that cancel or saturate.
//   - The error of the difference quotient: 64 times the effect of float64
//     rounding on the function, over the step. The step starts at 2⁻¹⁷ of the
//     element, or of 1 if that is larger. If the values disagree it shrinks for
//     as long as the quotient improves, and the remaining change counts too.
//
// Along a direction, the first two terms are summed in squares over the
// elements. A value that is not finite agrees with nothing. An input is
// [Inconclusive] if every tolerance exceeds both 1e-4 and 1% of its gradient.
//
// # Kinks
//
// While it takes differences, the interpreter keeps every relu, max, pooling,
// abs, rounding and comparison on the branch that it took at the point itself,
// so no step crosses a kink. It holds the results of [rdc.StopGradient] still
// in the same way.
//
// If the point is on a kink, or within rounding of one, the compiled program
// may rightly take another branch. The check then moves the inputs by about
// 2⁻¹² to either side, and must pass on both. A wrong rule fails there too.
// Which finite gradient a rule gives exactly on its kink is not judged.
package gradcheck
