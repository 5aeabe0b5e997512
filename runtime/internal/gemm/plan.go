package gemm

import (
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/isa"
)

// The plan is the blocking of Goto and van de Geijn ("Anatomy of High-Performance
// Matrix Multiplication", 2008), with B in the L2 cache and A in L1:
//
//	for each part of C, height × width           one worker's
//	  for each block of B, depth × width         packed into panels; stays in L2
//	    for each band of rows                    A packed; the epilogue runs after the last block
//	      for each strip of A, a tile high       stays in L1
//	        for each panel of B, a tile wide     the micro-kernel, with its sums in registers
//
// The sizes below suit the smallest caches of current CPUs.
const (
	cacheLine   = 64
	level1Bytes = 32 << 10
	// blockBytes bounds a block of B, leaving half of a small L2 to A and C.
	blockBytes = 256 << 10
	// stripBytes bounds a row of a strip of A, so that the strip stays in L1.
	stripBytes = 2 << 10
	// streamDepth is how many distant rows of B the hardware's prefetcher can follow.
	streamDepth = 16
	// bandRows is a multiple of every tile's height, and of a cache line.
	bandRows = 48
	// bandBytes is the size of C that makes a call of the epilogue worthwhile.
	bandBytes = 16 << 10
	// prefetchWork is the fewest multiply-adds during which prefetching pays.
	prefetchWork = 1 << 20
)

// Plan is a way to compute one [Problem]. It never changes, so goroutines may
// share it.
type Plan struct {
	problem Problem
	backend *backend
	threads int

	swapped      bool // problem is the transpose of the user's
	packA, packB bool
	stageC       bool // C's rows are not contiguous, so a task builds them in scratch

	slices, sliceDepth int // see split.go

	depth         int // of a block of B
	height, width int // of a part of C
	band          int // rows that are packed, and finished, together
	down, across  int // parts in one slice of a product
	group         int // parts in one task

	// A worker's scratch holds, in order, a packed band of A, a packed block of B,
	// a staged part of C and a prefetch list. Any of them may be empty.
	aBytes, bBytes, cBytes, prefetchBytes int
}

// NewPlan plans p for a team of at most the given size.
func NewPlan(p Problem, set isa.Set, threads int) *Plan {
	plan := &Plan{slices: 1, backend: backendFor(set, p.Float64), threads: max(threads, 1)}
	if p.M == 0 || p.N == 0 || len(p.Batch) == 0 {
		return plan
	}
	// Vectors run along the rows of C, so those should be contiguous and long.
	contiguousColumns := p.M > 1 && p.C.RowStride == 1
	poorRows := p.C.ColStride != 1 || p.N == 1
	if contiguousColumns && poorRows && !p.Packed {
		p = p.transposed()
		plan.swapped = true
	}
	if p.N == 1 { // a row of one element is contiguous, whatever its stride
		p.B.ColStride = 1
		p.C.ColStride = 1
	}
	plan.problem = p
	plan.choosePacking()
	plan.chooseSlices()
	plan.chooseBlocks()
	plan.partition()
	plan.chooseBand()
	plan.sizeScratch()
	return plan
}

// ScratchBytes is the size of the scratch space that [Call.Run] needs.
func (p *Plan) ScratchBytes() int { return p.threads*p.workerBytes() + p.partialSumBytes() }

func (p *Plan) workerBytes() int { return p.aBytes + p.bBytes + p.cBytes + p.prefetchBytes }

// reusesA and reusesB report whether the kernels read an operand often enough to repay a copy.
func (p *Plan) reusesA() bool { return p.problem.N > 2*p.backend.cols }
func (p *Plan) reusesB() bool { return p.problem.M > 2*p.backend.rows }

// choosePacking copies an operand if the kernels cannot read it in place, or
// would read it often through a stride that defeats the cache.
func (p *Plan) choosePacking() {
	q, b := &p.problem, p.backend
	spansLevel1 := func(stride int) bool { return q.K*abs(stride)*b.size > level1Bytes }

	// An operand whose stride is no more than a tile's side is as dense as a packed one.
	scatteredA := abs(q.A.ColStride) > b.rows && spansLevel1(q.A.ColStride)
	scatteredB := q.B.RowStride != b.cols && spansLevel1(q.B.RowStride)
	p.packA = scatteredA && p.reusesA()
	switch {
	case q.Packed:
	case q.B.ColStride != 1: // the kernels load B a vector at a time
		p.packB = true
	default:
		p.packB = scatteredB && p.reusesB()
	}
	p.stageC = q.C.ColStride != 1
}

// chooseBlocks fits the blocks to the caches. The depth, like the slices, fixes the
// order of summation, so it must not depend on the thread count.
func (p *Plan) chooseBlocks() {
	q, b := &p.problem, p.backend
	mostDepth, mostBytes := stripBytes/b.size, blockBytes
	readsBInPlace := !p.packB && !q.Packed
	largeB := q.N > 4*b.cols && q.K*q.N*b.size > blockBytes
	switch {
	case readsBInPlace && largeB && !p.reusesB():
		// B comes from memory and is used at once, so read it along a few long rows.
		mostDepth = streamDepth
	case p.packB && !p.reusesB():
		// The packed block is used at once, so it need never leave L1.
		mostBytes = level1Bytes / 2
		mostDepth = mostBytes / (min(q.N, b.cols) * b.size)
	case p.packA:
		mostDepth /= 2 // the packed band shares the cache with B
	}
	p.depth = evenPart(max(p.sliceDepth, 1), mostDepth, 8)
	mostWidth := max(mostBytes/(p.depth*b.size), b.cols)
	p.width = evenPart(q.N, mostWidth, b.cols)
	p.height = q.M
	if p.stageC {
		p.height = min(q.M, 4*bandRows)
	}
}

// chooseBand makes a band as low as it can be if it is packed, and otherwise
// high enough to repay a call of the epilogue.
func (p *Plan) chooseBand() {
	p.band = bandRows
	if !p.packA {
		leastRows := ints.CeilDiv(bandBytes, p.width*p.backend.size)
		p.band = ints.RoundUp(leastRows, bandRows)
	}
}

func (p *Plan) sizeScratch() {
	b := p.backend
	if p.packA {
		p.aBytes = ints.CeilDiv(p.band, b.rows) * b.panelBytes(b.rows, p.depth)
	}
	if p.packB {
		p.bBytes = ints.CeilDiv(p.width, b.cols) * b.panelBytes(b.cols, p.depth)
	}
	if p.stageC {
		p.cBytes = ints.RoundUp(p.height*p.width*b.size, cacheLine)
	}
	// Only the kernels for tiles of full width prefetch.
	if p.problem.N >= b.cols && (p.problem.Prefetches || p.problem.multiplyAdds() >= prefetchWork) {
		p.prefetchBytes = mostRanges * rangeBytes
	}
}

// evenPart is the size of the fewest near-equal parts of total that are at most
// about limit. Unless there is only one part, it is a multiple of unit.
func evenPart(total, limit, unit int) int {
	parts := ints.CeilDiv(total, limit)
	return min(total, ints.RoundUp(ints.CeilDiv(total, parts), unit))
}

func abs(a int) int { return max(a, -a) }
