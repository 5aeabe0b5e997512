package gemm

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// A product that is much deeper than its result is high is split along K into
// slices. Each slice makes a partial sum of the whole result, in scratch, and a
// second job adds those in order. A core then reads only its own rows of B and
// columns of A, and the cores exchange just the small sums. In training, those
// rows of a weight are also the ones that the core has just updated.

const (
	// leastSliceDepth makes the second job cheap beside the first.
	leastSliceDepth = 256
	// leastSplitWork is the fewest multiply-adds that repay a second job.
	leastSplitWork = 1 << 18
	// mostPartialBytes bounds a partial sum, so that it stays in cache beside a block of B.
	mostPartialBytes = blockBytes / 2
	// smallPartialBytes is the size up to which further slices cost next to nothing.
	smallPartialBytes = 16 << 10
	mostSlices        = 8
	// sumTaskBytes is how much of the result one task of the second job finishes.
	sumTaskBytes = 16 << 10
)

// chooseSlices must not look at the thread count, since slices fix the order of summation.
func (p *Plan) chooseSlices() {
	q := &p.problem
	p.sliceDepth = q.K
	resultBytes := q.M * q.N * p.backend.size
	deep := q.K >= 2*leastSliceDepth && q.K >= 4*q.M
	if !deep || len(q.Batch) > 1 || q.Packed || q.Accumulate || p.stageC || resultBytes > mostPartialBytes || q.multiplyAdds() < leastSplitWork {
		return
	}
	slices := 2
	for resultBytes <= smallPartialBytes && slices < mostSlices && q.K >= 4*slices*leastSliceDepth {
		slices *= 2
	}
	p.sliceDepth = ints.RoundUp(ints.CeilDiv(q.K, slices), 8)
	p.slices = ints.CeilDiv(q.K, p.sliceDepth)
}

// partialStep is the distance between partial sums, which share no cache line.
func (p *Plan) partialStep() int {
	return ints.RoundUp(p.problem.M*p.problem.N*p.backend.size, cacheLine)
}

// partialSumBytes is the scratch that follows the workers' own.
func (p *Plan) partialSumBytes() int {
	if p.slices == 1 {
		return 0
	}
	return p.slices * p.partialStep()
}

func (c *Call) partialSum(slice int) view {
	p, size := c.plan, c.plan.backend.size
	at := unsafe.Add(c.scratch, p.threads*p.workerBytes()+slice*p.partialStep())
	return view{at, p.problem.N * size, size}
}

// sumRows is the height of a task of the second job.
func (p *Plan) sumRows() int { return ints.CeilDiv(sumTaskBytes, p.problem.N*p.backend.size) }

func (p *Plan) sumTasks() int { return ints.CeilDiv(p.problem.M, p.sumRows()) }

// sumJob is a Call as the pool sees it while the partial sums are added.
type sumJob Call

// Do finishes some rows of the result. A row's sum is itself a product: a row of
// ones times the matrix that has that row of each partial sum.
func (j *sumJob) Do(task, worker int) {
	p, q, b := j.plan, &j.plan.problem, j.plan.backend
	t := part{Call: (*Call)(j), worker: worker, rectangle: rectangle{rows: q.M, cols: q.N}}
	out := t.locate(t.c, q.Batch[0].C, q.C)
	ones := panels{view: view{at: b.one}}
	first := task * p.sumRows()
	rows := min(p.sumRows(), q.M-first)
	for row := first; row < first+rows; row++ {
		terms := view{t.partialSum(0).from(row, 0).at, p.partialStep(), b.size}
		b.multiply(&t.workers[worker].tile, ones, panels{terms, b.cols * b.size}, out.from(row, 0), 1, q.N, p.slices, false)
	}
	t.finish(first, rows)
}
