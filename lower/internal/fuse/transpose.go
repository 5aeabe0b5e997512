package fuse

import (
	"github.com/rdcc/rdcc/lower/internal/flow"
)

// leastCopiedTransposition is the size from which a transposed value leaves the first-level cache.
const leastCopiedTransposition = 4096

// elementwiseUsers counts, for each value, the elementwise operations that read it.
func elementwiseUsers(g *flow.Graph) []int {
	users := make([]int, len(g.Values))
	for _, n := range g.Nodes {
		for i, operand := range n.Operands {
			if flow.IsElementwise(n.Op.Kind) && (i == 0 || operand != n.Operands[i-1]) {
				users[operand]++
			}
		}
	}
	return users
}

// inOrder copies a large view whose neighbouring elements are far apart. A loop that
// read it as it is would have to walk all its other operands in the view's tiles, which
// costs more than the copy in a loop as long as Adam's.
func (f *fuser) inOrder(v value) value {
	runs := coalesce(v.view)
	if v.cell.formula != nil || v.typ.Size() < leastCopiedTransposition || runs[0].stride <= 1 {
		return v
	}
	v = f.sharedCopy(v)
	f.inMemory(v)
	return v
}
