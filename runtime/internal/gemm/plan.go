package gemm

import "github.com/rdcc/rdcc/runtime/internal/isa"

// Matrix is the layout of an operand, in elements. Strides may be zero or
// negative, but the elements of a result must be distinct.
type Matrix struct{ RowStride, ColStride int }

func (m Matrix) transposed() Matrix { return Matrix{m.ColStride, m.RowStride} }

// Offsets locates the operands of one product, in elements.
type Offsets struct{ A, B, C int }

// Problem is a batch of products C = A·B, where A is M×K and B is K×N.
type Problem struct {
	M, N, K int
	A, B, C Matrix
	Batch   []Offsets // one for each product; if empty, there is nothing to do
	Float64 bool
	// Packed says that B is the work of a [Packer], and not as its Matrix says.
	Packed bool
}

// transposed returns the same problem as Cᵀ = Bᵀ·Aᵀ.
func (p Problem) transposed() Problem {
	batch := make([]Offsets, len(p.Batch))
	for i, at := range p.Batch {
		batch[i] = Offsets{A: at.B, B: at.A, C: at.C}
	}
	p.M, p.N, p.Batch = p.N, p.M, batch
	p.A, p.B, p.C = p.B.transposed(), p.A.transposed(), p.C.transposed()
	return p
}

const (
	cacheLine   = 64
	level1Bytes = 32 << 10
	// blockBytes bounds a block of B, leaving half of a small L2 to A and C.
	blockBytes = 256 << 10
	// stripBytes bounds a row of a strip of A, so that the strip stays in L1.
	stripBytes = 2 << 10
	// streamDepth is how many distant rows of B the prefetcher can follow.
	streamDepth = 16
	// bandRows is a multiple of every tile's height, and of a cache line.
	bandRows = 48
	// bandBytes is the size of C that makes a call of the epilogue worthwhile.
	bandBytes = 16 << 10
	// taskWork is the fewest multiply-adds worth sending to another core.
	taskWork = 1 << 16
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

	depth         int // of a block of B
	height, width int // of a part of C
	band          int // rows that are packed, and finished, together
	down, across  int // parts in one product
	group         int // parts in one task

	aBytes, bBytes, cBytes, wishBytes int // of one worker's scratch
}

// NewPlan plans p for a team of at most the given size.
func NewPlan(p Problem, set isa.Set, threads int) *Plan {
	plan := &Plan{backend: backendFor(set, p.Float64), threads: max(threads, 1)}
	if p.M == 0 || p.N == 0 || len(p.Batch) == 0 {
		return plan
	}
	// Vectors run along the rows of C, so those should be contiguous and long.
	if !p.Packed && p.M > 1 && p.C.RowStride == 1 && (p.C.ColStride != 1 || p.N == 1) {
		p, plan.swapped = p.transposed(), true
	}
	if p.N == 1 {
		p.B.ColStride, p.C.ColStride = 1, 1
	}
	plan.problem = p
	plan.choosePacking()
	plan.chooseBlocks()
	plan.shareOut()
	plan.sizeScratch()
	return plan
}

// ScratchBytes is the size of the scratch space that [Call.Run] needs.
func (p *Plan) ScratchBytes() int { return p.threads * p.workerBytes() }

func (p *Plan) workerBytes() int { return p.aBytes + p.bBytes + p.cBytes + p.wishBytes }

// choosePacking copies an operand if the kernels cannot read it in place, or
// would read it often through a stride that defeats the cache.
func (p *Plan) choosePacking() {
	q, b := &p.problem, p.backend
	scattered := func(stride int) bool { return q.K*abs(stride)*b.size > level1Bytes }
	p.packA = q.N > 2*b.cols && abs(q.A.ColStride) > b.rows && scattered(q.A.ColStride)
	p.packB = q.B.ColStride != 1 || q.M > 2*b.rows && q.B.RowStride != b.cols && scattered(q.B.RowStride)
	p.packB = p.packB && !q.Packed
	p.stageC = q.C.ColStride != 1
}

// chooseBlocks fits the blocks to the caches. The depth fixes the order of
// summation, so it must not depend on the thread count.
func (p *Plan) chooseBlocks() {
	q, b := &p.problem, p.backend
	depth := stripBytes / b.size
	if p.packA {
		depth /= 2 // the packed band shares the cache with B
	}
	if !p.packB && !q.Packed && q.M <= 2*b.rows && q.N > 4*b.cols && q.K*q.N*b.size > blockBytes {
		depth = streamDepth
	}
	p.depth = evenPart(max(q.K, 1), depth, 8)
	p.width = evenPart(q.N, max(blockBytes/(p.depth*b.size), b.cols), b.cols)
	p.height = q.M
	if p.stageC {
		p.height = min(q.M, 4*bandRows)
	}
}

// shareOut cuts the work further, until the threads have equal parts.
func (p *Plan) shareOut() {
	q, b := &p.problem, p.backend
	products := len(q.Batch)
	work := float64(q.M) * float64(roundUp(q.N, b.lanes)) * float64(max(q.K, 8))
	threads := int(max(1, min(float64(p.threads), work*float64(products)/taskWork)))
	down, across := ceilDiv(q.M, p.height), ceilDiv(q.N, p.width)
	for tasks := products * down * across; tasks%threads != 0 && tasks < 8*threads; tasks = products * down * across {
		if p.cutsColumns(down) && across < ceilDiv(q.N, b.cols) {
			across++
		} else {
			down++
		}
	}
	p.height = min(q.M, roundUp(ceilDiv(q.M, down), 2))
	p.width = min(q.N, roundUp(ceilDiv(q.N, across), b.cols))
	p.down, p.across = ceilDiv(q.M, p.height), ceilDiv(q.N, p.width)
	p.group = 1
	if p.down*p.across == 1 {
		p.group = int(max(1, min(float64(ceilDiv(products, threads)), 4*taskWork/work)))
	}
	if threads == 1 {
		p.group = products * p.down * p.across
	}
	p.band = bandRows
	if !p.packA {
		p.band = roundUp(ceilDiv(bandBytes, p.width*b.size), bandRows)
	}
}

// cutsColumns chooses the side to cut: the longer, because the operand along the
// other is read again each time. A packed operand stays in every core's cache,
// so then each core keeps its rows from step to step.
func (p *Plan) cutsColumns(down int) bool {
	if p.problem.Packed {
		return p.problem.M < (down+1)*2*p.backend.rows
	}
	return p.problem.N > p.problem.M
}

func (p *Plan) sizeScratch() {
	b := p.backend
	if p.packA {
		p.aBytes = ceilDiv(p.band, b.rows) * b.panelBytes(b.rows, p.depth)
	}
	if p.packB {
		p.bBytes = ceilDiv(p.width, b.cols) * b.panelBytes(b.cols, p.depth)
	}
	if p.stageC {
		p.cBytes = roundUp(p.height*p.width*b.size, cacheLine)
	}
	if q := &p.problem; q.N >= b.cols && float64(q.M)*float64(q.N)*float64(q.K)*float64(len(q.Batch)) >= prefetchWork {
		p.wishBytes = mostRuns * runBytes
	}
}

// evenPart is the size of the fewest near-equal parts of total that are at most
// about limit. Unless there is only one part, it is a multiple of unit.
func evenPart(total, limit, unit int) int {
	return min(total, roundUp(ceilDiv(total, ceilDiv(total, limit)), unit))
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
func roundUp(a, b int) int { return ceilDiv(a, b) * b }
func abs(a int) int        { return max(a, -a) }
