package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// This file finds the sums of padded or scattered pieces. The gradient of a value that
// is sliced or gathered n times is such a sum, of n terms that each have the value's
// size and are mostly zeros. Computed as written it would take quadratic time.
//
// A forward pass finds the padded values: a concatenation with zeros, a scatter-add,
// and any rearrangement, negation, sum or total of those. A backward pass takes each padded
// sum that something else needs, and splits it into its pieces (terms.go). The nodes
// between the pieces and the sum are absorbed: they are never computed. The fuser
// then adds each piece to its place in one buffer (accumulate.go).

// padding says how much of a value is known to be zeros.
type padding struct {
	isZero   bool // all of it is
	isPadded bool // it is made of pieces among zeros, and perhaps of dense terms
	hasDense bool // one of its terms has no padding
	pieces   int
	elements int // in all the pieces
}

// mostSharedPieces bounds a padded value that is split anew for each of its uses,
// which keeps the work linear.
const mostSharedPieces = 8

type paddingAnalysis struct {
	*flow.Graph
	padding []padding // for each value
}

// findPaddedSums returns, by node, the sums to accumulate in place and the nodes that they absorb.
func findPaddedSums(g *flow.Graph) (sums map[int]*paddedSum, absorbed []bool) {
	a := &paddingAnalysis{g, make([]padding, len(g.Values))}
	for _, n := range g.Nodes {
		if len(n.Results) == 1 {
			a.padding[n.Results[0]] = a.paddingOf(n)
		}
	}

	sums = map[int]*paddedSum{}
	absorbed = make([]bool, len(g.Nodes))
	needed := make([]bool, len(g.Values))
	need := func(values []int) {
		for _, v := range values {
			needed[v] = true
		}
	}
	need(g.Outputs)
	for i, n := range slices.Backward(g.Nodes) {
		switch {
		case len(n.Results) == 1 && !needed[n.Results[0]]:
			absorbed[i] = true
		case a.isWorthAccumulating(n):
			sums[i] = a.split(n.Results[0])
			for _, t := range sums[i].terms {
				need(t.operands)
			}
		default:
			need(n.Operands)
		}
	}
	linkSums(g, sums)
	return sums, absorbed
}

// paddingOf describes a node's one result.
func (a *paddingAnalysis) paddingOf(n flow.Node) padding {
	if a.Values[n.Results[0]].Type.Size() == 0 {
		return padding{}
	}
	switch n.Op.Kind {
	case prim.Const:
		return padding{isZero: allZero(n.Op.Value)}
	case prim.Broadcast:
		return padding{isZero: a.padding[n.Operands[0]].isZero}
	case prim.Reshape, prim.Transpose, prim.Neg:
		return a.seenByUser(n.Operands[0])
	case prim.Slice:
		reverses := n.Op.Step == -1 && n.Op.Count == a.Values[n.Operands[0]].Type.Shape[n.Op.Axes[0]]
		if reverses {
			return a.seenByUser(n.Operands[0])
		}
	case prim.Sum:
		x := n.Operands[0]
		p := a.seenByUser(x)
		if p.isPadded && !p.hasDense && 2*p.elements <= a.Values[x].Type.Size() {
			return p
		}
	case prim.ScatterAdd:
		return padding{isPadded: true, pieces: 1, elements: a.Values[n.Operands[0]].Type.Size()}
	case prim.Concat:
		return a.paddingOfConcat(n.Operands)
	case prim.Add, prim.Sub:
		x, y := a.seenByUser(n.Operands[0]), a.seenByUser(n.Operands[1])
		return padding{
			isPadded: x.isPadded || y.isPadded,
			hasDense: x.isOrHasDense() || y.isOrHasDense(),
			pieces:   x.pieces + y.pieces,
			elements: x.elements + y.elements,
		}
	}
	return padding{}
}

func (a *paddingAnalysis) paddingOfConcat(parts []int) padding {
	var joined padding
	for _, part := range parts {
		p := a.seenByUser(part)
		joined.isPadded = joined.isPadded || p.isZero || p.isPadded
		joined.pieces += p.pieces
		joined.elements += p.elements
		if p.isOrHasDense() {
			joined.pieces++
			joined.elements += a.Values[part].Type.Size()
		}
	}
	return joined
}

func (p padding) isOrHasDense() bool { return p.hasDense || !p.isZero && !p.isPadded }

// seenByUser is a value's padding, or none if its users must take the value as a
// whole. They must if it has several and is large, like a partial sum that is also read.
func (a *paddingAnalysis) seenByUser(value int) padding {
	p := a.padding[value]
	isSmall := !p.hasDense && p.pieces <= mostSharedPieces
	if p.isZero || p.isPadded && (a.Values[value].Uses == 1 || isSmall) {
		return p
	}
	return padding{}
}

// isWorthAccumulating leaves out a sum with one piece that is nearly as large as it
// is. That does better as an ordinary addition, which fuses with its neighbours.
func (a *paddingAnalysis) isWorthAccumulating(n flow.Node) bool {
	if n.Op.Kind != prim.Add && n.Op.Kind != prim.Sub && n.Op.Kind != prim.Sum {
		return false
	}
	p := a.padding[n.Results[0]]
	return p.isPadded && (p.pieces > 1 || 2*p.elements <= a.Values[n.Results[0]].Type.Size())
}

// linkSums marks each sum that starts from another.
func linkSums(g *flow.Graph, sums map[int]*paddedSum) {
	for node, sum := range sums {
		if len(sum.terms) == 0 || !sum.terms[0].fills() {
			continue
		}
		first := &sum.terms[0]
		if earlier := sums[g.Values[first.operands[0]].Node]; earlier != nil {
			earlier.isExtended = true
			// Waiting for the earlier sum's other readers lets the planner reuse its buffer.
			first.clock = node + 1
		}
	}
}

func allZero(a *rdc.Array) bool {
	return !slices.ContainsFunc(a.Floats, func(x float64) bool { return x != 0 }) &&
		!slices.ContainsFunc(a.Ints, func(x int64) bool { return x != 0 })
}
