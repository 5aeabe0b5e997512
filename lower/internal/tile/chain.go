package tile

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc/prim"
)

// grid is the shape of some scores: a batch of matrices, on any number of leading axes.
type grid struct{ batch, rows, cols int }

// gridOf sees any shape as a grid, by putting axes of length 1 before it if need be.
func gridOf(shape []int) grid {
	g := grid{1, 1, 1}
	for axis, n := range shape {
		switch len(shape) - axis {
		case 1:
			g.cols = n
		case 2:
			g.rows = n
		default:
			g.batch *= n
		}
	}
	return g
}

// role is what a value is to a chain.
type role uint8

const (
	outside          role = iota
	scores                // it has the chain's grid
	transposedScores      // the same with the last two axes swapped
	perRow                // an element for each row of the grid, in any shape
	contraction           // a product of scores and a matrix from outside, which ends the chain
)

// member describes a value of the graph.
type member struct {
	role   role
	grid   grid
	isSeed bool // it is a product that starts a chain, so its operands are outside it
	chain  int  // the value of a seed; following these leads to the same one for a whole chain
}

// continues reports whether further operations on the value may be in its chain.
func (m member) continues() bool { return m.role != outside && m.role != contraction }

type analysis struct {
	*flow.Graph
	members []member // for each value
}

// findChains grows chains forward from their seeds, in one pass, and merges those
// that meet. It returns nil if none is worth tiling.
func findChains(g *flow.Graph) *analysis {
	a := &analysis{g, make([]member, len(g.Values))}
	for _, n := range g.Nodes {
		if len(n.Results) != 1 {
			continue
		}
		value := n.Results[0]
		a.members[value] = a.classify(n)
		for _, operand := range a.innerOperands(value) {
			a.members[a.chainOf(operand)].chain = a.chainOf(value)
		}
	}
	if !a.keepWorthwhile() {
		return nil
	}
	return a
}

// chainOf is the find of a union-find, with path halving.
func (a *analysis) chainOf(value int) int {
	for a.members[value].chain != value {
		m := &a.members[value]
		m.chain = a.members[m.chain].chain
		value = m.chain
	}
	return value
}

// innerOperands lists the operands that a value takes from its own chain.
func (a *analysis) innerOperands(value int) []int {
	if m := a.members[value]; m.role == outside || m.isSeed {
		return nil
	}
	return a.continuing(a.Producer(value).Operands)
}

func (a *analysis) continuing(values []int) []int {
	var found []int
	for _, v := range values {
		if a.members[v].continues() {
			found = append(found, v)
		}
	}
	return found
}

// classify describes the one result of a node.
func (a *analysis) classify(n flow.Node) member {
	inner := a.continuing(n.Operands)
	if a.isSeed(n, inner) {
		return member{role: scores, grid: gridOf(a.shape(n.Results[0])), isSeed: true, chain: n.Results[0]}
	}
	if len(inner) == 0 {
		return member{}
	}
	first := a.members[inner[0]]
	for _, other := range inner[1:] {
		if a.members[other].role != first.role || a.members[other].grid != first.grid {
			return member{}
		}
	}
	if n.Op.Kind == prim.MatMul && len(inner) > 1 {
		return member{}
	}
	return member{role: a.roleAfter(n, first), grid: first.grid, chain: first.chain}
}

// leastSide is the fewest rows and columns for which a block's steps cost less than they save.
const leastSide = 16

// isSeed reports whether a node is a product whose result is not small beside its
// operands, and is larger than any of them that is in a chain already.
func (a *analysis) isSeed(n flow.Node, inner []int) bool {
	if n.Op.Kind != prim.MatMul {
		return false
	}
	g := gridOf(a.shape(n.Results[0]))
	for _, operand := range inner {
		if a.Values[operand].Type.Size() >= g.batch*g.rows*g.cols {
			return false
		}
	}
	return g.batch > 0 && min(g.rows, g.cols) >= leastSide && a.expansion(n) >= 0.25
}

// expansion is the size of a product's result over that of its operands, or 0 if those are empty.
func (a *analysis) expansion(n flow.Node) float64 {
	operands := a.Values[n.Operands[0]].Type.Size() + a.Values[n.Operands[1]].Type.Size()
	if operands == 0 {
		return 0
	}
	return float64(a.Values[n.Results[0]].Type.Size()) / float64(operands)
}

// roleAfter gives the role of a node's result, where its operands in a chain are like x.
func (a *analysis) roleAfter(n flow.Node, x member) role {
	from, to := a.shape(n.Operands[0]), a.shape(n.Results[0])
	last := len(to) - 1
	switch kind := n.Op.Kind; {
	case kind == prim.Reshape, kind == prim.StopGradient:
		if x.role == perRow || len(to) >= 2 && gridOf(to) == gridOf(from) {
			return x.role
		}
	case kind == prim.Broadcast:
		if x.role == perRow && gridOf(to) == x.grid && slices.Equal(from[:last], to[:last]) {
			return scores
		}
	case kind == prim.Transpose && flow.SwapsLastTwo(n.Op.Axes):
		return map[role]role{scores: transposedScores, transposedScores: scores}[x.role]
	case kind == prim.MatMul:
		if x.role != perRow && a.Values[n.Results[0]].Type.Size() > 0 {
			return contraction
		}
	case flow.IsReduction(kind):
		if x.role == scores && slices.Equal(n.Op.Axes, []int{last}) {
			return perRow
		}
	case isPure(kind):
		if x.role != transposedScores {
			return x.role
		}
	}
	return outside
}

// isPure reports whether a primitive is elementwise and cannot fail.
func isPure(kind prim.Kind) bool { return flow.IsElementwise(kind) && kind != prim.InRange }

func (a *analysis) shape(value int) []int { return a.Values[value].Type.Shape }

// chainSummary is what decides whether a chain is tiled.
type chainSummary struct {
	grid       grid
	expansion  float64 // the greatest of its seeds
	reduces    bool
	contracts  bool
	innerUses  int // of its scores, by its own members
	scoresUses int // of its scores, by anything
}

// isWorthwhile tells attention from dense layers, which have the same form. Those
// gain nothing: their products are large enough as they are, and their weights'
// gradients would have to be summed over the blocks.
func (s *chainSummary) isWorthwhile() bool {
	const muchLarger = 4
	if !s.contracts {
		return false
	}
	if s.grid.batch > 1 {
		return s.reduces || s.expansion >= muchLarger
	}
	// A classifier has many more columns than rows, or needs all its scores for a bias's gradient.
	const leastElements = 1 << 16
	isSquarish := s.grid.cols <= 2*s.grid.rows && s.grid.rows*s.grid.cols >= leastElements
	return isSquarish && s.reduces && s.expansion >= muchLarger && s.innerUses == s.scoresUses
}

// keepWorthwhile dissolves the chains that are not worth tiling, and reports whether any is left.
func (a *analysis) keepWorthwhile() bool {
	summaries := map[int]*chainSummary{}
	for value, m := range a.members {
		if m.role == outside {
			continue
		}
		chain := a.chainOf(value)
		a.members[value].chain = chain
		if summaries[chain] == nil {
			summaries[chain] = &chainSummary{grid: m.grid}
		}
		a.summarize(summaries[chain], value)
	}
	anyLeft := false
	for value, m := range a.members {
		switch {
		case m.role == outside:
		case summaries[m.chain].isWorthwhile():
			anyLeft = true
		default:
			a.members[value] = member{}
		}
	}
	return anyLeft
}

// summarize adds a member to the summary of its chain.
func (a *analysis) summarize(s *chainSummary, value int) {
	m := a.members[value]
	if m.isSeed {
		s.expansion = max(s.expansion, a.expansion(a.Producer(value)))
	}
	switch m.role {
	case perRow:
		s.reduces = true
	case contraction:
		s.contracts = true
	default:
		s.scoresUses += a.Values[value].Uses
	}
	for _, operand := range a.innerOperands(value) {
		if a.members[operand].role != perRow {
			s.innerUses++
		}
	}
}
