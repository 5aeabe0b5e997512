// Package rewrite holds the passes from a diagram to a diagram. None changes a
// result, not even the sign of a zero, except by rounding it more exactly or by
// reordering the terms of a reduction or of matrix products.
package rewrite

import (
	"github.com/rdcc/rdcc/rdc"
)

// Share computes once what the diagram computes twice from the same operands.
func Share(d *rdc.Diagram) (*rdc.Diagram, error) {
	// A trie with one level for each operand.
	type edge struct {
		op      *rdc.Op
		parent  int
		operand rdc.Value
	}
	nodes := map[edge]int{}
	results := [][]rdc.Value{nil}
	follow := func(e edge) int {
		if nodes[e] == 0 {
			nodes[e] = len(results)
			results = append(results, nil)
		}
		return nodes[e]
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
