package loop

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// mostFactors bounds the powers that become products, which are ten times as fast as pow.
// A product of n factors is within 3n units in the last place, and float64 can spare more of those.
var mostFactors = map[ir.DType]float64{ir.F32: 4, ir.F64: 16}

// expandPowers computes x to a small constant power by repeated squaring: of x if the
// exponent is whole, and of √x if it is half of a whole number.
func expandPowers(l *ir.Loop) *ir.Loop {
	if !slices.ContainsFunc(l.Nodes, func(n ir.Node) bool { return factorsOf(l, n) != 0 }) {
		return l
	}
	r := newRewrite(l, l.Rows, l.Cols)
	for i, n := range l.Nodes {
		if factorsOf(l, n) == 0 {
			r.copyNode(i)
		} else {
			r.renamed[i] = r.power(n)
		}
	}
	r.copyStores(everything)
	return r.Loop
}

// factorsOf returns how many times a node multiplies by its base or by the root of that,
// or 0 if it is not such a power.
func factorsOf(l *ir.Loop, n ir.Node) int {
	if n.Op != ir.Pow || l.Nodes[n.Args[1]].Op != ir.Const {
		return 0
	}
	factors := math.Abs(l.Nodes[n.Args[1]].Float)
	if !isWhole(factors) {
		factors *= 2
	}
	if !isWhole(factors) || factors > mostFactors[n.DType] {
		return 0
	}
	return int(factors)
}

func isWhole(x float64) bool { return x == math.Floor(x) }

func (r *rewrite) power(n ir.Node) int {
	apply := func(op ir.Op, args ...int) int {
		return r.add(ir.Node{Op: op, DType: n.DType, Extent: n.Extent, Args: args})
	}
	number := func(x float64) int { return r.add(ir.Node{Op: ir.Const, DType: n.DType, Extent: n.Extent, Float: x}) }
	base, exponent := r.renamed[n.Args[0]], r.old.Nodes[n.Args[1]].Float
	if !isWhole(exponent) {
		// Unlike a root, a power takes −0 to +0 and −∞ to +∞.
		isLowest := r.add(ir.Node{Op: ir.Equal, DType: ir.Bool, Extent: n.Extent, Args: []int{base, number(math.Inf(-1))}})
		base = apply(ir.Select, isLowest, number(math.Inf(1)), apply(ir.Sqrt, apply(ir.Add, base, number(0))))
	}
	if exponent < 0 {
		base = apply(ir.Div, number(1), base)
	}
	product := -1
	for factors := factorsOf(r.old, n); ; factors /= 2 {
		switch {
		case factors%2 == 0:
		case product < 0:
			product = base
		default:
			product = apply(ir.Mul, product, base)
		}
		if factors == 1 {
			return product
		}
		base = apply(ir.Mul, base, base)
	}
}
