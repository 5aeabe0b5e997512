package fuse

import (
	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc/prim"
)

// stacksOnlyResiduals reports whether nothing reads the positions that a loop leaves
// unfilled. That is so if its stacks are only scanned by loops that are limited to the
// rounds that it ran, as its reverse loop is. A gradient then takes no time for the
// rest of a generous bound, or for a branch that was not taken.
func (f *fuser) stacksOnlyResiduals(loop flow.Node, body *flow.Graph) bool {
	l := loop.Op.Loop
	if !l.Limited && !l.Conditional {
		return false
	}
	if f.limitedScans == nil {
		f.limitedScans = findLimitedScans(f.graph)
	}
	limits := f.roundCounts(loop, body)
	for _, stack := range loop.Results[l.Carries:] {
		uses := 0
		for _, limit := range limits {
			uses += f.limitedScans[limitedScan{stack, limit}]
		}
		if uses < f.graph.Values[stack].Uses {
			return false
		}
	}
	return true
}

// limitedScan is a use of a value as a scanned tensor, by a loop with a limit.
type limitedScan struct{ value, limit int }

// findLimitedScans counts such uses.
func findLimitedScans(g *flow.Graph) map[limitedScan]int {
	counts := map[limitedScan]int{}
	for _, n := range g.Nodes {
		l := n.Op.Loop
		if l == nil || !l.Limited {
			continue
		}
		for _, scanned := range n.Operands[l.Carries:][:l.Scanned] {
			counts[limitedScan{scanned, n.Operands[l.Carries+l.Scanned]}]++
		}
	}
	return counts
}

// roundCounts returns the values that are known to say how many rounds a loop has run:
// its limit, or each carry that starts at 0 and gains 1 in each round.
func (f *fuser) roundCounts(loop flow.Node, body *flow.Graph) (counts []int) {
	l := loop.Op.Loop
	if l.Limited {
		return []int{loop.Operands[l.Carries+l.Scanned]}
	}
	for i := range l.Carries {
		next := body.Producer(body.Outputs[i])
		gainsOne := next.Op.Kind == prim.Add && next.Operands[0] == body.Inputs[i] && isInteger(body, next.Operands[1], 1)
		if gainsOne && isInteger(f.graph, loop.Operands[i], 0) {
			counts = append(counts, loop.Results[i])
		}
	}
	return counts
}

func isInteger(g *flow.Graph, value int, want int64) bool {
	op := g.Producer(value).Op
	return op.Kind == prim.Const && len(op.Value.Ints) == 1 && op.Value.Ints[0] == want
}
