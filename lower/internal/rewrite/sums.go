package rewrite

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// leastJoined is the fewest terms that are worth joining.
const leastJoined = 3

// JoinSums turns a sum of matrix products into one long product, and a sum of
// column sums into one tall one. That is what the gradient of a weight looks
// like when a recurrent network uses it at every step. The terms are then added
// in another order, as they may be within any product.
//
// A first pass finds the largest trees of additions whose leaves are all of one of
// those kinds, and whose partial sums have no other use. A second replaces each root.
func JoinSums(d *rdc.Diagram) (*rdc.Diagram, error) {
	g, err := flow.Of(d)
	if err != nil {
		return nil, err
	}
	sums := findSums(g)
	if len(sums) == 0 {
		return d, nil
	}
	stacked := stackPlaces(g)
	rebuilt := make([]rdc.Value, len(g.Values))
	visited := 0
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		node := visited
		visited++
		out := b.Apply(op, in...)
		if terms := sums[node]; terms != nil && out != nil {
			partShape := sortLikeStack(g, terms, stacked)
			out[0] = join(flow.Pick(rebuilt, terms), partShape)
		}
		for i, v := range out {
			rebuilt[g.Nodes[node].Results[i]] = v
		}
		return out
	})
}

// termKind says what a value is, or is a sum of.
type termKind int

const (
	unjoinable     termKind = iota
	thinProduct             // of two matrices
	columnSums              // of a matrix, as a matrix of one row
	flatColumnSums          // the same as a vector
)

// findSums returns the terms of each sum to join, by the node of its last addition.
func findSums(g *flow.Graph) map[int][]int {
	kinds := make([]termKind, len(g.Values))
	isPartial := make([]bool, len(g.Values)) // its one use is in a larger sum
	for _, n := range g.Nodes {
		if len(n.Results) != 1 {
			continue
		}
		kind := kindOf(g, n, kinds)
		kinds[n.Results[0]] = kind
		if kind != unjoinable && n.Op.Kind == prim.Add {
			isPartial[n.Operands[0]] = true
			isPartial[n.Operands[1]] = true
		}
	}

	sums := map[int][]int{}
	for root, kind := range kinds {
		if kind == unjoinable || isPartial[root] {
			continue
		}
		if terms := termsOf(g, root); len(terms) >= leastJoined {
			sums[g.Values[root].Node] = terms
		}
	}
	return sums
}

// kindOf classifies a node's one result, given the kinds of the values before it.
func kindOf(g *flow.Graph, n flow.Node, kinds []termKind) termKind {
	result := g.Values[n.Results[0]].Type
	if !result.DType.IsFloat() {
		return unjoinable
	}
	switch n.Op.Kind {
	case prim.Add:
		x, y := n.Operands[0], n.Operands[1]
		if kinds[x] == kinds[y] && g.Values[x].Uses == 1 && g.Values[y].Uses == 1 {
			return kinds[x]
		}
	case prim.MatMul:
		left := g.Values[n.Operands[0]].Type
		if result.Rank() == 2 && isThin(left.Shape[1], result.Shape) {
			return thinProduct
		}
	case prim.Sum:
		if result.Rank() == 2 && slices.Equal(n.Op.Axes, []int{0}) {
			return columnSums
		}
	case prim.Reshape:
		x := n.Operands[0]
		if result.Rank() == 1 && kinds[x] == columnSums && g.Producer(x).Op.Kind == prim.Sum {
			return flatColumnSums
		}
	}
	return unjoinable
}

// isThin reports whether a product's operands cost less to move than its result.
func isThin(depth int, result []int) bool {
	return depth*(result[0]+result[1]) <= 2*result[0]*result[1]
}

// termsOf returns the leaves of a tree of additions, from left to right.
func termsOf(g *flow.Graph, root int) []int {
	var terms []int
	stack := []int{root}
	for len(stack) > 0 {
		value := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if n := g.Producer(value); n.Op.Kind == prim.Add {
			stack = append(stack, n.Operands[1], n.Operands[0])
		} else {
			terms = append(terms, value)
		}
	}
	return terms
}

// stackPlace is where a value is in a concatenation along the first axis.
type stackPlace struct{ node, position int }

// stackPlaces finds the values that are stacked, as they are or reshaped.
func stackPlaces(g *flow.Graph) map[int]stackPlace {
	places := map[int]stackPlace{}
	for i, n := range g.Nodes {
		if n.Op.Kind != prim.Concat || n.Op.Axes[0] != 0 {
			continue
		}
		for position, part := range n.Operands {
			places[unreshapedIn(g, part)] = stackPlace{i, position}
		}
	}
	return places
}

func unreshapedIn(g *flow.Graph, value int) int {
	if node := g.Values[value].Node; node >= 0 && g.Nodes[node].Op.Kind == prim.Reshape {
		return g.Nodes[node].Operands[0]
	}
	return value
}

// sortLikeStack puts terms in the order in which the diagram already stacks their last
// operands, if it does, and returns the shape of that stack's parts. The two stacks
// are then one subexpression. An LSTM's gates have such a stack, as their input's gradient.
func sortLikeStack(g *flow.Graph, terms []int, stacked map[int]stackPlace) (partShape []int) {
	sorted := slices.Repeat([]int{-1}, len(terms))
	stack := -1
	for i, term := range terms {
		operands := g.Producer(unreshapedIn(g, term)).Operands
		place, ok := stacked[operands[len(operands)-1]]
		if i == 0 {
			stack = place.node
		}
		if !ok || place.node != stack || len(g.Nodes[stack].Operands) != len(terms) || sorted[place.position] >= 0 {
			return nil
		}
		sorted[place.position] = term
	}
	copy(terms, sorted)
	partShape = slices.Clone(g.Values[g.Nodes[stack].Results[0]].Type.Shape)
	partShape[0] = -1
	return partShape
}

// join computes the sum of like terms, by Σ Aᵢᵀ·Bᵢ = [A₁; A₂; …]ᵀ·[B₁; B₂; …]. It
// stacks operands by rows, so that each can be computed in its place in the stack.
// The last operands take the given shape for that, unless it is nil.
func join(terms []rdc.Value, partShape []int) rdc.Value {
	var lefts, rights []rdc.Value
	for _, term := range terms {
		op, in := term.Origin()
		if op.Kind == prim.Reshape {
			op, in = in[0].Origin()
		}
		if op.Kind == prim.MatMul {
			lefts = append(lefts, untransposed(in[0], []int{1, 0}))
		}
		rights = append(rights, in[len(in)-1])
	}
	columns := rights[0].Dim(1)
	if partShape != nil {
		for i, right := range rights {
			rights[i] = rdc.Reshape(right, partShape...)
		}
	}
	stacked := rdc.Concat(0, rights...)
	stacked = rdc.Reshape(stacked, stacked.Type().Size()/max(columns, 1), columns)
	if len(lefts) == 0 {
		return rdc.Reshape(rdc.Sum(stacked, 0), terms[0].Shape()...)
	}
	return rdc.MatMul(rdc.Transpose(rdc.Concat(0, lefts...)), stacked)
}
