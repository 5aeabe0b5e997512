package rewrite

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// leastJoined is the fewest terms that are worth joining.
const leastJoined = 3

// JoinSums turns a sum of matrix products into one long product, and a sum of
// column sums into one tall one. That is what the gradient of a weight looks
// like when a recurrent network uses it at every step. The terms are then added
// in another order, as they may be within any product.
func JoinSums(d *rdc.Diagram) (*rdc.Diagram, error) {
	sums, err := findSums(d)
	if err != nil || len(sums) == 0 {
		return d, err
	}
	var values []rdc.Value // by operation, in the order of visits
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		out := b.Apply(op, in...)
		if terms := sums[len(values)]; terms != nil && len(out) == 1 {
			operands := make([]rdc.Value, len(terms))
			for i, term := range terms {
				operands[i] = values[term]
			}
			out[0] = join(operands)
		}
		values = append(append(values, out...), rdc.Value{})[:len(values)+1]
		return out
	})
}

// A summand is a product, a column sum, or an addition of like summands.
type summand struct {
	kind        prim.Kind // of its terms
	left, right int       // for an addition; otherwise -1
	uses        int
	added       bool // its one use is in a larger summand
}

// findSums returns the terms of each addition that nothing else adds to, where
// no partial sum is needed elsewhere.
func findSums(d *rdc.Diagram) (map[int][]int, error) {
	type wire struct {
		node int
		typ  rdc.Type
	}
	var nodes []summand
	var inputs []wire
	for _, p := range d.Inputs() {
		inputs = append(inputs, wire{-1, p.Type})
	}
	use := func(wires []wire) {
		for _, w := range wires {
			if w.node >= 0 {
				nodes[w.node].uses++
			}
		}
	}
	outputs, err := rdc.Interpret(d, inputs, func(op *rdc.Op, in []wire, types []rdc.Type) ([]wire, error) {
		use(in)
		n := summand{left: -1, right: -1}
		switch {
		case len(in) == 0 || !in[0].typ.DType.IsFloat():
		case op.Kind == prim.Add && min(in[0].node, in[1].node) >= 0:
			n.left, n.right = in[0].node, in[1].node
		case op.Kind == prim.Reshape && in[0].node >= 0 && nodes[in[0].node].kind == prim.Sum && types[0].Rank() == 1:
			n.kind = prim.Reshape
		case in[0].typ.Rank() != 2:
		case op.Kind == prim.MatMul && isThin(in[0].typ.Shape[1], types[0].Shape), op.Kind == prim.Sum && slices.Equal(op.Axes, []int{0}):
			n.kind = op.Kind
		}
		nodes = append(nodes, n)
		out := make([]wire, len(types))
		for i, t := range types {
			out[i] = wire{len(nodes) - 1, t}
		}
		return out, nil
	})
	use(outputs)
	return largestSums(nodes), err
}

// isThin reports whether a product's operands cost less to move than its result.
func isThin(depth int, result []int) bool {
	return depth*(result[0]+result[1]) <= 2*result[0]*result[1]
}

func largestSums(nodes []summand) map[int][]int {
	for i, n := range nodes {
		if n.left < 0 {
			continue
		}
		if a, b := &nodes[n.left], &nodes[n.right]; a.kind != "" && a.kind == b.kind && a.uses == 1 && b.uses == 1 {
			nodes[i].kind, a.added, b.added = a.kind, true, true
		}
	}
	sums := map[int][]int{}
	for root, n := range nodes {
		if n.kind == "" || n.added {
			continue
		}
		var terms []int
		for pending := []int{root}; len(pending) > 0; {
			next := pending[len(pending)-1]
			if pending = pending[:len(pending)-1]; nodes[next].left < 0 {
				terms = append(terms, next)
			} else {
				pending = append(pending, nodes[next].right, nodes[next].left)
			}
		}
		if len(terms) >= leastJoined {
			sums[root] = terms
		}
	}
	return sums
}

// join computes the sum of like terms. It stacks operands by rows, so that each
// can be computed in its place in the stack.
func join(terms []rdc.Value) rdc.Value {
	var lefts, rights []rdc.Value
	for _, term := range terms {
		op, in := term.Origin()
		if op.Kind == prim.Reshape {
			_, in = in[0].Origin()
		}
		if rights = append(rights, in[len(in)-1]); len(in) == 2 {
			lefts = append(lefts, untransposed(in[0], []int{1, 0}))
		}
	}
	if len(lefts) == 0 {
		return rdc.Reshape(rdc.Sum(rdc.Concat(0, rights...), 0), terms[0].Shape()...)
	}
	return rdc.MatMul(rdc.Transpose(rdc.Concat(0, lefts...)), rdc.Concat(0, rights...))
}
