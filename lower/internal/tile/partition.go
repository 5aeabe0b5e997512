package tile

import (
	"cmp"
	"maps"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

const (
	// mostKeptCols is the longest row of scores that is always stored for a later region.
	// Longer ones are computed again, which is what keeps memory linear in the length.
	mostKeptCols = 128
	// mostKeptUnmaskedCols is the same where no columns can be skipped, which would have
	// paid for the second computation.
	mostKeptUnmaskedCols = 512
	// mostRegions is as many as a second derivative has. A chain with more is an
	// iteration, which keeps its scores.
	mostRegions = 4
	// mostRecomputed bounds the work to compute some scores again, in elementwise operations.
	mostRecomputed = 96
	seedCost       = 16
)

// partition assigns the members of chains to regions.
//
// A value's stage is the most times that a path to it leaves a chain. A region is the
// members of a chain at one stage. No path leaves a region and comes back to it, since
// it would come back at a later stage, so a region can be one operation.
type partition struct {
	*analysis
	stage      []int
	isExported []bool // something outside its region needs it
	isKept     []bool // a later region reads it, and does not compute it again
	isVirtual  []bool // see [regionBuilder.matrix]
}

// findRegions returns the region of each value that leaves one.
func (a *analysis) findRegions() map[int]*Region {
	regionOf := a.partition(nil)
	keepsScores := map[int]bool{} // by chain
	for value, r := range regionOf {
		if !r.skips && r.cols > mostKeptCols && r.cols <= mostKeptUnmaskedCols {
			keepsScores[a.members[value].chain] = true
		}
	}
	if len(keepsScores) > 0 {
		return a.partition(keepsScores)
	}
	return regionOf
}

// partition is findRegions, given the chains that keep their scores though their rows are long.
func (a *analysis) partition(keepsScores map[int]bool) map[int]*Region {
	p := &partition{analysis: a}
	p.findStages()
	p.findVirtual()

	type key struct{ stage, chain int }
	members := map[key][]int{}
	regionsIn := map[int]int{} // each chain
	for value, m := range a.members {
		if m.role == outside {
			continue
		}
		k := key{p.stage[value], m.chain}
		if members[k] == nil {
			regionsIn[m.chain]++
		}
		members[k] = append(members[k], value)
	}
	p.chooseKept(keepsScores, regionsIn)

	// A later region adds to what earlier ones must export, so it is built first.
	latestFirst := func(x, y key) int { return cmp.Or(y.stage-x.stage, y.chain-x.chain) }
	regionOf := map[int]*Region{}
	for _, k := range slices.SortedFunc(maps.Keys(members), latestFirst) {
		exported := slices.DeleteFunc(members[k], func(value int) bool { return !p.isExported[value] })
		if len(exported) == 0 {
			continue
		}
		r := p.newRegion(exported)
		for _, value := range exported {
			regionOf[value] = r
		}
	}
	return regionOf
}

// findStages also marks what is needed outside its chain.
func (p *partition) findStages() {
	p.stage = make([]int, len(p.Values))
	p.isExported = make([]bool, len(p.Values))
	for _, n := range p.Nodes {
		stage := 0
		for _, operand := range n.Operands {
			stage = max(stage, p.stage[operand])
			if p.members[operand].role != outside && !slices.Contains(p.innerOperands(n.Results[0]), operand) {
				p.isExported[operand] = true
				stage = max(stage, p.stage[operand]+1)
			}
		}
		for _, value := range n.Results {
			p.stage[value] = stage
		}
	}
	for _, value := range p.Outputs {
		p.isExported[value] = true
	}
}

// chooseKept decides which members later regions read from memory.
func (p *partition) chooseKept(keepsScores map[int]bool, regionsIn map[int]int) {
	p.isKept = make([]bool, len(p.Values))
	cost := make([]int, len(p.Values)) // of computing a value again
	for value, m := range p.members {
		if !m.continues() {
			continue
		}
		cost[value] = 1
		if m.isSeed {
			cost[value] = seedCost
		}
		for _, operand := range p.innerOperands(value) {
			cost[value] = min(cost[value]+cost[operand], mostRecomputed)
		}
		isCheapToKeep := m.grid.cols <= mostKeptCols || keepsScores[m.chain] || p.isExported[value]
		isDearToRepeat := cost[value] >= mostRecomputed || regionsIn[m.chain] > mostRegions
		p.isKept[value] = m.role == perRow || !isView(p.Producer(value).Op) && (isCheapToKeep || isDearToRepeat)
		if m.role == perRow {
			cost[value] = 0
		}
	}
}

func isView(op *rdc.Op) bool {
	return op.Kind == prim.Reshape || op.Kind == prim.StopGradient || op.Kind == prim.Transpose || op.Kind == prim.Broadcast
}
