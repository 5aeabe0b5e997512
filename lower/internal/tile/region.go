package tile

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Region is a part of a chain that runs as one step. Its nodes say how to compute any
// rectangle of its grid, for one matrix of the batch.
type Region struct {
	grid
	operands []operand
	types    []rdc.Type // of the operands, as batches of matrices
	nodes    []node     // arguments come before their uses
	results  []result

	tasks       [][]block    // the blocks that each task computes, in order
	skips       bool         // some block lacks some columns
	assumptions []assumption // under which the blocks' hidden columns add nothing
	limit       float64      // to which the assumptions refer
}

type nodeKind uint8

const (
	input         nodeKind = iota // the part of an operand that goes with the rectangle
	constant                      // op, a single number
	seed                          // an input with the rectangle's rows, times one with its columns
	spread                        // its argument, broadcast
	elementwise                   // op
	reduction                     // op, along the rows
	rowProduct                    // scores times an input: each row of scores gives one of the result
	columnProduct                 // transposed scores times an input: each row adds to all of the result
)

type node struct {
	kind    nodeKind
	op      *rdc.Op
	args    []int
	dtype   rdc.DType // of an input, a seed, an elementwise node or a reduction
	depth   int       // of a seed: the terms in each of its elements
	operand int       // of an input
	axes    [2]axis   // of an input or a spread
	// bounds says what is known of an input's elements before the program runs.
	bounds func(block) interval
}

// axis says which part of a matrix's axis goes with a rectangle of the grid.
type axis uint8

const (
	all axis = iota
	alongRows
	alongCols
)

// result is a value of the graph that leaves a region.
type result struct {
	value, node  int
	isTransposed bool // the value is the transpose of the node
}

// regionBuilder translates members of a chain into the nodes of a region.
type regionBuilder struct {
	*partition
	region *Region
	nodeOf map[int]int // by value of the graph
	budget int         // see [regionBuilder.matrix]
}

// newRegion returns the region that computes some members of one chain and stage.
func (p *partition) newRegion(exported []int) *Region {
	r := &Region{grid: p.members[exported[0]].grid}
	b := &regionBuilder{partition: p, region: r, nodeOf: map[int]int{}, budget: mostRecomputed}
	for _, value := range p.computedFor(exported) {
		b.nodeOf[value] = b.addMember(value)
	}
	for _, value := range exported {
		isTransposed := p.members[value].role == transposedScores
		if p.members[value].role == contraction {
			isTransposed = !p.members[p.Producer(value).Operands[0]].continues()
		}
		r.results = append(r.results, result{value, b.nodeOf[value], isTransposed})
	}
	r.cutIntoBlocks()
	return r
}

// computedFor lists the members that a region computes, and exports from earlier
// regions those that it reads. Seeds come first and contractions last, so that all
// between them can be one loop.
func (p *partition) computedFor(exported []int) []int {
	stage := p.stage[exported[0]]
	computed := map[int]bool{}
	stack := slices.Clone(exported)
	for len(stack) > 0 {
		value := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		switch {
		case computed[value]:
		case p.stage[value] < stage && p.isKept[value]:
			p.isExported[value] = true
		default:
			computed[value] = true
			stack = append(stack, p.innerOperands(value)...)
		}
	}
	phase := func(value int) int {
		switch m := p.members[value]; {
		case m.isSeed:
			return 0
		case m.role == contraction:
			return 2
		}
		return 1
	}
	return slices.SortedFunc(maps.Keys(computed), func(x, y int) int { return cmp.Or(phase(x)-phase(y), x-y) })
}

func (b *regionBuilder) add(n node) int {
	b.region.nodes = append(b.region.nodes, n)
	return len(b.region.nodes) - 1
}

// addMember returns the node for a member. That of transposed scores is not transposed.
func (b *regionBuilder) addMember(value int) int {
	n, m := b.Producer(value), b.members[value]
	dtype := b.Values[value].Type.DType
	switch {
	case m.isSeed:
		left := b.addInput(operand{value: n.Operands[0]}, alongRows, all)
		right := b.addInput(operand{value: n.Operands[1]}, all, alongCols)
		return b.add(node{kind: seed, args: []int{left, right}, dtype: dtype, depth: gridOf(b.shape(n.Operands[0])).cols})
	case m.role == contraction:
		return b.addContraction(n.Operands[0], n.Operands[1])
	case n.Op.Kind == prim.Broadcast:
		return b.add(node{kind: spread, args: []int{b.argument(n.Operands[0], perRow)}, axes: [2]axis{alongRows, alongCols}})
	case isView(n.Op):
		return b.argument(n.Operands[0], m.role)
	case isPure(n.Op.Kind):
		args := make([]int, len(n.Operands))
		for i, operand := range n.Operands {
			args[i] = b.argument(operand, m.role)
		}
		return b.add(node{kind: elementwise, op: n.Op, args: args, dtype: dtype})
	}
	return b.add(node{kind: reduction, op: n.Op, args: []int{b.argument(n.Operands[0], scores)}, dtype: dtype})
}

// addContraction puts the scores on the left, by x·s = (sᵀ·xᵀ)ᵀ if need be. A product
// reads its left operand where it lies, and packs its right one, which is then the small one.
func (b *regionBuilder) addContraction(left, right int) int {
	inner, other := left, operand{value: right}
	if !b.members[left].continues() {
		inner, other = right, operand{value: left, isTransposed: true}
	}
	s := b.argument(inner, scores)
	if (b.members[inner].role == transposedScores) == other.isTransposed {
		return b.add(node{kind: rowProduct, args: []int{s, b.addInput(other, alongCols, all)}})
	}
	return b.add(node{kind: columnProduct, args: []int{s, b.addInput(other, alongRows, all)}})
}

// argument returns the node for a value that has an element for each score, or for each row.
func (b *regionBuilder) argument(value int, as role) int {
	if _, ok := b.nodeOf[value]; !ok {
		if as == perRow {
			b.nodeOf[value] = b.column(value)
		} else {
			b.nodeOf[value] = b.matrix(operand{value: value})
		}
	}
	return b.nodeOf[value]
}
