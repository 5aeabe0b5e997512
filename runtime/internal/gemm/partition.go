package gemm

import "github.com/rdcc/rdcc/runtime/internal/ints"

// taskWork is the fewest multiply-adds worth sending to another core.
const taskWork = 1 << 16

// partition cuts the result into parts for the threads, and groups parts that
// are too small to be tasks. No cut here changes the order of a sum.
func (p *Plan) partition() {
	q, b := &p.problem, p.backend
	results := len(q.Batch) * p.slices
	// Unused lanes and a tile's stores take time too.
	resultWork := float64(q.M) * float64(ints.RoundUp(q.N, b.lanes)) * float64(max(p.sliceDepth, 8))
	threads := int(max(1, min(float64(p.threads), resultWork*float64(results)/taskWork)))

	p.down = ints.CeilDiv(q.M, p.height)
	p.across = ints.CeilDiv(q.N, p.width)
	p.balance(threads)

	// Rounding the sides up may leave fewer parts than were asked for.
	p.height = min(q.M, ints.RoundUp(ints.CeilDiv(q.M, p.down), 2))
	p.width = min(q.N, ints.RoundUp(ints.CeilDiv(q.N, p.across), b.cols))
	p.down = ints.CeilDiv(q.M, p.height)
	p.across = ints.CeilDiv(q.N, p.width)

	switch {
	case threads == 1:
		p.group = p.parts()
	case p.down*p.across == 1:
		fairShare := float64(ints.CeilDiv(results, threads))
		p.group = int(max(1, min(fairShare, 4*taskWork/resultWork)))
	default:
		p.group = 1
	}
}

// balance adds cuts until the threads have equal numbers of parts, or so many that one more is no matter.
func (p *Plan) balance(threads int) {
	panels := ints.CeilDiv(p.problem.N, p.backend.cols)
	for p.parts()%threads != 0 && p.parts() < 8*threads {
		if p.cutsColumns() && p.across < panels {
			p.across++
		} else {
			p.down++
		}
	}
}

// cutsColumns chooses the side to cut: the longer, because the operand along the
// other is read again each time. A packed operand stays in every core's cache,
// so then each core keeps its rows from step to step, if it has enough of them.
func (p *Plan) cutsColumns() bool {
	q, b := &p.problem, p.backend
	if !q.Packed {
		return q.N > q.M
	}
	leastRows := 2 * b.rows
	if q.K*q.N*b.size <= blockBytes {
		leastRows = b.rows // a single strip reads B fast enough from L2
	}
	return q.M < (p.down+1)*leastRows
}
