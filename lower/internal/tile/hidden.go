package tile

import (
	"math"
	"slices"
	"sort"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// A causal mask hides nearly half of the scores, and a sliding window most of them.
// Some columns are hidden from a block if they add nothing to any reduction or product
// of the region. Interval analysis proves that: the mask is known, so the scores there
// are -Inf, so their exponentials are 0, and so on.
//
// But 0·Inf is NaN, so the proof assumes that what it cannot know is of moderate size.
// A task checks those assumptions as it runs. If one fails, it runs again without
// skipping anything. So Inf and NaN spread exactly as they would without tiles.

// assumption says that a measure of each element of a node is at most the region's limit.
type assumption struct {
	node    int // an input, or a node with an element for each row
	measure measure
}

type measure uint8

const (
	magnitude  measure = iota
	signed             // for a mask that is added, which may hold -Inf
	reciprocal         // the magnitude of 1/x, for a divisor
)

// limits are tried in turn. The first suits a mask of -Inf, and the second one of -1e9 or -1e4.
var limits = []float64{1 << 32, 1 << 10}

// columnUnit is a multiple of the lanes of every vector.
const columnUnit = 16

// dropHiddenColumns narrows each block from both sides, as far as can be proved. It
// reports whether any block changed.
func (r *Region) dropHiddenColumns(blocks []block) bool {
	for _, result := range r.results {
		if r.hasEveryColumn(result.node) {
			return false
		}
	}
	for _, limit := range limits {
		p := &prover{Region: r, limit: limit}
		narrowed := slices.Clone(blocks)
		for i := range narrowed {
			narrowed[i].cols = p.visibleColumns(narrowed[i].rows)
		}
		if !slices.Equal(narrowed, blocks) {
			copy(blocks, narrowed)
			r.limit, r.assumptions = limit, p.used
			return true
		}
	}
	return false
}

// hasEveryColumn reports whether a node that is not an input has an element for each score.
func (r *Region) hasEveryColumn(i int) bool {
	for r.nodes[i].kind == elementwise {
		i = r.nodes[i].args[0]
	}
	n := r.nodes[i]
	return n.kind == seed || n.kind == spread && n.axes[1] == alongCols
}

type prover struct {
	*Region
	limit float64
	used  []assumption // by the proofs that were kept
}

// visibleColumns bisects for the widest hidden span at each end of some rows. It
// leaves at least one unit of columns.
func (p *prover) visibleColumns(rows span) span {
	units := (p.cols + columnUnit - 1) / columnUnit
	fromRight := p.mostHidden(units-1, func(n int) block { return block{rows, span{(units - n) * columnUnit, p.cols}} })
	fromLeft := p.mostHidden(units-1-fromRight, func(n int) block { return block{rows, span{0, n * columnUnit}} })
	return span{fromLeft * columnUnit, min((units-fromRight)*columnUnit, p.cols)}
}

// mostHidden returns the greatest n up to most whose block is hidden, or 0.
func (p *prover) mostHidden(most int, blockOf func(n int) block) int {
	isVisible := func(n int) bool {
		_, hidden := p.prove(blockOf(n + 1))
		return !hidden
	}
	if most == 0 || isVisible(0) {
		return 0
	}
	n := sort.Search(most, isVisible)
	needs, _ := p.prove(blockOf(n))
	p.used = union(p.used, needs)
	return n
}

// fact is what is known of a node's elements within a block, and what that rests on.
type fact struct {
	interval
	needs []assumption
}

func union(a, b []assumption) []assumption {
	for _, x := range b {
		if !slices.Contains(a, x) {
			a = append(slices.Clip(a), x)
		}
	}
	return a
}

// prove reports whether a block adds nothing to any reduction or product, and under which assumptions.
func (p *prover) prove(at block) (needs []assumption, hidden bool) {
	facts := make([]fact, len(p.nodes))
	for i, n := range p.nodes {
		facts[i] = p.factOf(i, at, facts)
		if n.kind != reduction && n.kind != rowProduct && n.kind != columnProduct {
			continue
		}
		x := facts[n.args[0]]
		needs = union(needs, x.needs)
		switch {
		case n.kind != reduction:
			other := facts[n.args[1]]
			needs = union(needs, other.needs)
			hidden = x.isZero() && other.isFinite()
		case n.op.Kind == prim.Sum:
			hidden = x.isZero()
		case n.op.Kind == prim.Max && math.IsInf(x.high, -1):
			hidden = true
		default:
			// What is no more than the visible maximum does not change it.
			needs = union(needs, facts[i].needs)
			hidden = n.op.Kind == prim.Max && x.high <= facts[i].low
		}
		if !hidden {
			return nil, false
		}
	}
	return needs, true
}

// factOf works out the fact for a node, from those before it.
func (p *prover) factOf(i int, at block, facts []fact) fact {
	n := p.nodes[i]
	switch {
	case n.kind == constant:
		return fact{interval: boundsOfArray(n.op.Value, wholeBox(n.op.Value.Type.Shape))}
	case n.kind == input:
		if known := n.bounds(at); known.isKnown() {
			return fact{interval: known}
		}
		if n.axes[1] == alongCols && !p.isSeedOperand(i) {
			return p.assume(i, signed)
		}
		return p.assume(i, magnitude)
	case n.kind == spread:
		return facts[n.args[0]]
	case n.kind == seed:
		x, y := facts[n.args[0]], facts[n.args[1]]
		return fact{dotProduct(x.interval, y.interval, n.depth, n.dtype), union(x.needs, y.needs)}
	case n.kind != elementwise || !p.hasEveryColumn(i):
		return p.assume(i, magnitude)
	}
	return p.elementwiseFact(n, facts)
}

func (p *prover) isSeedOperand(i int) bool {
	return slices.ContainsFunc(p.nodes, func(n node) bool { return n.kind == seed && n.args[1] == i })
}

// assume gives the fact that an assumption about a float would establish.
func (p *prover) assume(i int, m measure) fact {
	if dtype := p.nodes[i].dtype; !dtype.IsFloat() {
		return fact{interval: anyOf(dtype)}
	}
	f := fact{interval{-p.limit, p.limit}, []assumption{{i, m}}}
	if m == signed {
		f.low = math.Inf(-1)
	}
	return f
}

func (p *prover) elementwiseFact(n node, facts []fact) fact {
	kind := n.op.Kind
	args := make([]fact, len(n.args))
	for k, arg := range n.args {
		args[k] = facts[arg]
	}
	switch {
	case kind == prim.Select && args[0].low == args[0].high:
		// The branch that is not taken needs no assumption.
		taken := args[2]
		if args[0].low != 0 {
			taken = args[1]
		}
		return fact{taken.interval, union(args[0].needs, taken.needs)}
	case kind == prim.Div && p.nodes[n.args[1]].kind == spread && len(args[1].needs) > 0:
		// A bound on a divisor is of no use, so assume one on its reciprocal.
		kind = prim.Mul
		args[1] = p.assume(p.nodes[n.args[1]].args[0], reciprocal)
	}
	var f fact
	intervals := make([]interval, len(args))
	for k, arg := range args {
		intervals[k] = arg.interval
		f.needs = union(f.needs, arg.needs)
	}
	f.interval = boundsAfter(kind, intervals, n.dtype)
	return f
}

// assumptionsHold checks a task's assumptions, given its nodes' values for each block.
func (r *Region) assumptionsHold(b *rdc.Builder, operands []rdc.Value, computed [][]rdc.Value) rdc.Value {
	hold := b.Full(rdc.Bool.Of(), 1)
	for _, a := range r.assumptions {
		var x rdc.Value
		if n := r.nodes[a.node]; n.kind == input {
			x = operands[n.operand]
		} else {
			var blocks []rdc.Value
			for _, values := range computed {
				blocks = append(blocks, values[a.node])
			}
			x = rdc.Concat(0, blocks...)
		}
		switch a.measure {
		case magnitude:
			x = rdc.Abs(x)
		case reciprocal:
			x = rdc.Abs(rdc.Div(1, x))
		}
		// A NaN is the maximum, and fails the comparison.
		hold = rdc.And(hold, rdc.LessEqual(rdc.Max(x), r.limit))
	}
	return hold
}
