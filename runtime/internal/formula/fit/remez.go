package main

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/formula/exact"
)

// sample is a point of the function to fit. An error of 1 there makes a relative
// error of weight in the result of the formula.
type sample struct {
	x, y   exact.Real
	weight float64
}

// minimax returns the polynomial of so many terms whose largest weighted error on the
// samples is least, and that error.
//
// This is Remez's exchange algorithm. The best polynomial's error reaches its largest
// size at terms+1 points, with alternating signs. So guess those points, solve for the
// polynomial that errs equally on them, move them to the peaks of its error, and repeat.
func minimax(samples []sample, terms int) (coefficients []exact.Real, worst float64) {
	reference := make([]int, terms+1)
	for i := range reference {
		reference[i] = (2*i + 1) * len(samples) / (2 * len(reference))
	}
	for range 30 {
		coefficients = levelled(samples, reference)
		errors := make([]float64, len(samples))
		for i, s := range samples {
			errors[i] = s.y.Minus(horner(coefficients, s.x)).Nearest() * s.weight
		}
		worst = max(slices.Max(errors), -slices.Min(errors))
		if worst < 1.01*math.Abs(errors[reference[0]]) {
			break
		}
		reference = peaks(errors, len(reference))
	}
	return coefficients, worst
}

func horner(coefficients []exact.Real, x exact.Real) exact.Real {
	sum := exact.Of(0)
	for _, c := range slices.Backward(coefficients) {
		sum = sum.Times(x).Plus(c)
	}
	return sum
}

// levelled returns the polynomial whose weighted errors at the reference points have
// one size and alternating signs. That size is the last unknown of a linear system.
func levelled(samples []sample, reference []int) []exact.Real {
	terms := len(reference) - 1
	var system [][]exact.Real
	for i, point := range reference {
		s := samples[point]
		row := []exact.Real{exact.Of(1)}
		for len(row) < terms {
			row = append(row, row[len(row)-1].Times(s.x))
		}
		alternating := float64(1 - i%2*2)
		system = append(system, append(row, exact.Of(alternating/s.weight), s.y))
	}
	return solve(system)[:terms]
}

// solve is Gauss–Jordan elimination on an augmented matrix. The leading minors of a
// Vandermonde matrix are not zero and the precision is ample, so it does not pivot.
func solve(system [][]exact.Real) []exact.Real {
	for k, pivotRow := range system {
		for i, row := range system {
			if i == k {
				continue
			}
			factor := row[k].Over(pivotRow[k])
			for j := k; j < len(row); j++ {
				row[j] = row[j].Minus(factor.Times(pivotRow[j]))
			}
		}
	}
	var solution []exact.Real
	for k, row := range system {
		solution = append(solution, row[len(row)-1].Over(row[k]))
	}
	return solution
}

// peaks returns the positions of n errors of alternating sign, the largest among them.
func peaks(errors []float64, n int) []int {
	size := func(i int) float64 { return math.Abs(errors[i]) }
	found := []int{0}
	for i, e := range errors {
		last := &found[len(found)-1]
		if math.Signbit(e) != math.Signbit(errors[*last]) {
			found = append(found, i)
		} else if size(i) > size(*last) {
			*last = i
		}
	}
	for len(found) > n {
		if size(found[0]) < size(found[len(found)-1]) {
			found = found[1:]
		} else {
			found = found[:len(found)-1]
		}
	}
	return found
}
