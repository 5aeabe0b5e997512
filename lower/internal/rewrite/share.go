package rewrite

import (
	"github.com/rdcc/rdcc/rdc"
)

// Share eliminates common subexpressions, by value numbering. Equal operations are one
// pointer, and equal operands have been shared already, so a node is known by its
// operation and its operands. Those are looked up in a trie with a level for each.
func Share(d *rdc.Diagram) (*rdc.Diagram, error) {
	type edge struct {
		op      *rdc.Op // on an edge from the root
		parent  int
		operand rdc.Value // on any other
	}
	children := map[edge]int{}
	results := [][]rdc.Value{nil} // for each node of the trie, the root first
	follow := func(e edge) int {
		child, ok := children[e]
		if !ok {
			child = len(results)
			children[e] = child
			results = append(results, nil)
		}
		return child
	}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, operands []rdc.Value) []rdc.Value {
		at := follow(edge{op: op})
		for _, v := range operands {
			at = follow(edge{parent: at, operand: v})
		}
		if results[at] == nil {
			results[at] = b.Apply(op, operands...)
		}
		return results[at]
	})
}
