// Package objective joins rdcc to gonum. [Problem] compiles a function and its derivatives
// for the optimisers of gonum.org/v1/gonum/optimize, and [Tensor] and [Dense] carry
// matrices in and out. Programs that do not import it link no optimiser.
package objective
