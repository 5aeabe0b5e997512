package loops

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

const (
	// branchCost is about the time that it takes to enter a branch, in additions of scalars.
	branchCost = 32
	// functionCost is the same for a reduction, or for a function such as exp.
	functionCost = 12
	// mostCheapElements is the size of a tensor on which an operation takes no longer than on a scalar.
	mostCheapElements = 8
)

// inline replaces a loop of one round by its body. It does so for a branch too (if-conversion), if
// running the body takes less time than deciding not to. Its results are then selected, so no NaN gets out.
// Derivatives have been taken by now, so none will meet those values either.
func inline(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(isLoop) {
		return d, nil
	}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		l := op.Loop
		if !isLoop(op) || l.Rounds != 1 || l.Conditional || l.Limited && !isCheap(op.Body) {
			return b.Apply(op, in...)
		}
		inRound := slices.Clone(in)
		for i := l.Carries; i < l.Carries+l.Scanned; i++ {
			inRound[i] = rdc.Squeeze(in[i], 0)
		}
		results := b.Inline(op.Body, inRound...)
		for j, v := range results {
			switch {
			case l.Limited && j < l.Carries:
				results[j] = rdc.Select(isPositive(in[l.Carries+l.Scanned]), v, in[j])
			case l.Limited:
				results[j] = rdc.Unsqueeze(rdc.Select(isPositive(in[l.Carries+l.Scanned]), v, rdc.ZerosLike(v)), 0)
			case j >= l.Carries:
				results[j] = rdc.Unsqueeze(v, 0)
			}
		}
		return results
	})
}

// isPositive returns whether a limit lets a round run. That of a branch was cast from the answer.
func isPositive(limit rdc.Value) rdc.Value {
	op, in := limit.Origin()
	if op != nil && op.Kind == prim.Cast && in[0].DType() == rdc.Bool {
		return in[0]
	}
	return rdc.Greater(limit, 0)
}

// isCheap reports whether a body costs less than a branch, and can have no effect but its results.
func isCheap(body *rdc.Diagram) bool {
	g, err := flow.Of(body)
	if err != nil {
		return false
	}
	isLarge := func(value int) bool { return g.Values[value].Type.Size() > mostCheapElements }
	cost := 0
	for _, n := range g.Nodes {
		switch n.Op.Kind {
		case prim.Const, prim.Reshape, prim.Broadcast, prim.Slice:
			continue
		case prim.Add, prim.Sub, prim.Mul, prim.Div, prim.Neg, prim.Abs, prim.Maximum, prim.Minimum, prim.Cast,
			prim.Select, prim.Equal, prim.Less, prim.LessEqual, prim.And, prim.Or, prim.Not:
			cost++
		default:
			cost += functionCost
		}
		if !cannotFail(n.Op.Kind) || slices.ContainsFunc(n.Operands, isLarge) {
			return false
		}
	}
	return cost <= branchCost && !slices.ContainsFunc(g.Outputs, isLarge)
}
