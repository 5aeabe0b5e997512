package gemm

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// Epilogue is work on the result that is best done while it is in cache.
type Epilogue interface {
	// Block is called once for each finished block of the product with the given
	// index. The blocks partition C, and different workers run at the same time.
	Block(worker, batch, row, rows, col, cols int)
}

// Call is the state of one run of a [Plan]. It can be used again, by one
// goroutine at a time.
type Call struct {
	// Streams are fetched during the product, which hides the wait for memory.
	Streams []Stream

	plan             *Plan
	a, b, c, scratch unsafe.Pointer
	epilogue         Epilogue
	workers          []Workspace
}

// Workspace holds one worker's kernel arguments. On the stack they would escape
// through the indirect calls, and be allocated.
type Workspace struct {
	tile    tile
	packing packing
	_       [2 * cacheLine]byte
}

// NewCall returns fresh state for running p.
func (p *Plan) NewCall() *Call { return &Call{plan: p, workers: make([]Workspace, p.threads)} }

// Run computes the products. Scratch has
// [Plan.ScratchBytes] bytes and is aligned to 64, the team is no larger than was
// planned for, and e may be nil. Run allocates nothing.
func (c *Call) Run(team *pool.Team, a, b, out, scratch unsafe.Pointer, e Epilogue) {
	p := c.plan
	if p.parts() == 0 {
		return
	}
	if p.swapped {
		a, b = b, a
	}
	c.a, c.b, c.c = a, b, out
	c.scratch = scratch
	c.epilogue = e
	team.For(ints.CeilDiv(p.parts(), p.group), (*job)(c))
	if p.slices > 1 {
		team.For(p.sumTasks(), (*sumJob)(c))
	}
}

func (p *Plan) parts() int { return len(p.problem.Batch) * p.slices * p.down * p.across }

// job is a Call as the pool sees it.
type job Call

// Do computes one group of parts.
func (j *job) Do(task, worker int) {
	p := j.plan
	for index := task * p.group; index < min((task+1)*p.group, p.parts()); index++ {
		t := (*Call)(j).part(index, worker)
		t.compute()
	}
}

type rectangle struct{ row, rows, col, cols int }

// part is a rectangle of one product's result, or of one slice's, which one worker computes.
type part struct {
	*Call
	index, worker int
	batch, slice  int
	firstK, endK  int // the slice's terms
	rectangle
}

// part numbers the parts by product, then by slice, then by row, then by column.
func (c *Call) part(index, worker int) part {
	p := c.plan
	t := part{Call: c, index: index, worker: worker}
	t.col = index % p.across * p.width
	index /= p.across
	t.row = index % p.down * p.height
	index /= p.down
	t.slice = index % p.slices
	t.batch = index / p.slices

	t.rows = min(p.height, p.problem.M-t.row)
	t.cols = min(p.width, p.problem.N-t.col)
	t.firstK = t.slice * p.sliceDepth
	t.endK = min(t.firstK+p.sliceDepth, p.problem.K)
	return t
}

// left is the part's rows of A.
func (t *part) left() view {
	q := &t.plan.problem
	return t.locate(t.a, q.Batch[t.batch].A, q.A).from(t.row, 0)
}

// right is the part's columns of a B that has not been packed.
func (t *part) right() view {
	q := &t.plan.problem
	return t.locate(t.b, q.Batch[t.batch].B, q.B).from(0, t.col)
}

func (t *part) compute() {
	p, q := t.plan, &t.plan.problem
	out := t.locate(t.c, q.Batch[t.batch].C, q.C).from(t.row, t.col)
	if p.slices > 1 {
		out = t.partialSum(t.slice).from(t.row, t.col)
	}
	if q.K == 0 {
		p.backend.clear(out, t.rows, t.cols)
		t.finish(0, t.rows)
		return
	}
	a := t.left()
	for k := t.firstK; k < t.endK; k += p.depth {
		depth := min(p.depth, t.endK-k)
		t.sweep(a.from(0, k), t.panelsOfB(k, depth), out, k, depth)
	}
}

// sweep adds the terms from k to k+depth, a band of rows at a time.
func (t *part) sweep(a view, b panels, out view, k, depth int) {
	p := t.plan
	sum := out
	if p.stageC {
		sum = view{t.scratchAt(p.aBytes + p.bBytes), t.cols * p.backend.size, p.backend.size}
	}
	args := &t.workers[t.worker].tile
	finishes := k+depth == p.problem.K && p.slices == 1
	for row := 0; row < t.rows; row += p.band {
		rows := min(p.band, t.rows-row)
		strips := t.stripsOfA(a.from(row, 0), rows, depth)
		if p.prefetchBytes > 0 {
			t.listPrefetches(row, rows, k)
		}
		p.backend.multiply(args, strips, b, sum.from(row, 0), rows, t.cols, depth, k > t.firstK || p.problem.Accumulate)
		if !finishes {
			continue
		}
		if p.stageC {
			p.backend.copy(out.from(row, 0), sum.from(row, 0), rows, t.cols)
		}
		t.finish(row, rows)
	}
}

func (t *part) stripsOfA(a view, rows, depth int) panels {
	b := t.plan.backend
	if !t.plan.packA {
		return panels{a, b.rows * a.rowStep}
	}
	strips := b.pack(&t.workers[t.worker].packing, t.scratchAt(0), a.transposed(), depth, rows, b.rows)
	return panels{strips.transposed(), strips.step}
}

func (t *part) panelsOfB(k, depth int) panels {
	b, q := t.plan.backend, &t.plan.problem
	if q.Packed {
		all := b.packedAt(t.b, b.cols, q.K+q.UnusedRows)
		return panels{all.panel(t.col/b.cols).from(k, 0), all.step}
	}
	source := t.right().from(k, 0)
	if !t.plan.packB {
		return panels{source, b.cols * source.colStep}
	}
	return b.pack(&t.workers[t.worker].packing, t.scratchAt(t.plan.aBytes), source, depth, t.cols, b.cols)
}

// finish hands rows of the part to the epilogue.
func (t *part) finish(row, rows int) {
	if t.epilogue != nil {
		r := t.inResult(row, rows)
		t.epilogue.Block(t.worker, t.batch, r.row, r.rows, r.col, r.cols)
	}
}

// inResult gives rows of the part in the user's coordinates.
func (t *part) inResult(row, rows int) rectangle {
	if t.plan.swapped {
		return rectangle{t.col, t.cols, t.row + row, rows}
	}
	return rectangle{t.row + row, rows, t.col, t.cols}
}

func (t *part) locate(base unsafe.Pointer, offset int, m Matrix) view {
	size := t.plan.backend.size
	return view{unsafe.Add(base, offset*size), m.RowStride * size, m.ColStride * size}
}

func (t *part) scratchAt(offset int) unsafe.Pointer {
	return unsafe.Add(t.scratch, t.worker*t.plan.workerBytes()+offset)
}
