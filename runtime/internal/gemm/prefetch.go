package gemm

import "unsafe"

// Stream is a matrix in memory that is needed during a product or soon after it.
// The worker with some part of the result prefetches the same part of the stream.
type Stream struct {
	At             unsafe.Pointer
	Rows           int
	RowStep, Bytes int // between rows, and in one
	Written        bool
}

// run is a range of addresses.
type run struct{ from, until uintptr }

const (
	// toWrite marks the start of a run that will be written.
	toWrite = 1
	// mostRuns bounds one list.
	mostRuns = 1024
	runBytes = int(unsafe.Sizeof(run{}))
	// coldBytes is the least size of an operand that is unlikely to be in a core's cache.
	coldBytes = 256 << 10
)

// wishes lists the memory that a worker will need after its next kernel calls.
type wishes []run

// add takes an address and not a pointer, since a share of a strided stream can
// start past the stream's last element, where no Go pointer may point.
func (w *wishes) add(at uintptr, rows, rowStep, bytes int, mark uintptr) {
	if rowStep == bytes {
		rows, bytes = min(rows, 1), rows*bytes
	}
	list := *w
	first := len(list)
	list = list[:min(first+rows, cap(list))]
	for i, from := first, at; i < len(list); i, from = i+1, from+uintptr(rowStep) {
		list[i].from, list[i].until = from&^(cacheLine-1)|mark, from+uintptr(bytes)
	}
	*w = list
}

// addMatrix lists a matrix that is contiguous one way or the other.
func (w *wishes) addMatrix(m view, rows, cols, size int) {
	switch size {
	case m.colStep:
		w.add(uintptr(m.at), rows, m.rowStep, cols*size, 0)
	case m.rowStep:
		w.add(uintptr(m.at), cols, m.colStep, rows*size, 0)
	}
}

// addPart lists a stream's share of a rectangle in a grid.
func (w *wishes) addPart(s Stream, r rectangle, gridRows, gridCols int) {
	row, from := r.row*s.Rows/gridRows, r.col*s.Bytes/gridCols
	rows, bytes := (r.row+r.rows)*s.Rows/gridRows-row, (r.col+r.cols)*s.Bytes/gridCols-from
	mark := uintptr(0)
	if s.Written {
		mark = toWrite
	}
	w.add(uintptr(s.At)+uintptr(row*s.RowStep+from), rows, s.RowStep, bytes, mark)
}

// wish tells the kernels what to prefetch while they multiply a band of rows by
// the terms from k. The soonest needed comes first, since they may not reach the end.
func (t *part) wish(row, rows, k int) {
	p, args := t.plan, &t.workers[t.worker].tile
	list := t.scratchAt(p.workerBytes() - p.wishBytes)
	w := wishes(unsafe.Slice((*run)(list), mostRuns)[:0])
	if k+p.depth >= p.problem.K {
		t.wishForStreams(&w, row, rows)
	}
	t.wishForOperands(&w, row, rows, k)
	args.fetching, args.wishes = run{}, run{uintptr(list), uintptr(list) + uintptr(len(w)*runBytes)}
}

func (t *part) wishForStreams(w *wishes, row, rows int) {
	q, r := &t.plan.problem, t.inResult(row, rows)
	height, width := q.M, q.N
	if t.plan.swapped {
		height, width = width, height
	}
	r.row += t.batch * height
	for _, s := range t.Streams {
		w.addPart(s, r, len(q.Batch)*height, width)
	}
}

// wishForOperands lists the next band of A, and this band's share of the next block of B.
func (t *part) wishForOperands(w *wishes, row, rows, k int) {
	p, q, size := t.plan, &t.plan.problem, t.plan.backend.size
	next, nextK, more := t.following(k)
	nextDepth := min(p.depth, q.K-nextK)
	switch below := row + rows; {
	case q.M*q.K*size < coldBytes:
	case below < t.rows:
		w.addMatrix(t.left().from(below, k), min(p.band, t.rows-below), min(p.depth, q.K-k), size)
	case more:
		w.addMatrix(next.left().from(0, nextK), min(p.band, next.rows), nextDepth, size)
	}
	if !more || q.Packed || q.K*q.N*size < coldBytes {
		return
	}
	b, length, breadth := next.right().from(nextK, 0), nextDepth, next.cols
	if b.colStep != size {
		b, length, breadth = b.transposed(), breadth, length
	}
	if first, end := row*length/t.rows, (row+rows)*length/t.rows; first < end {
		w.addMatrix(b.from(first, 0), end-first, breadth, size)
	}
}

// following guesses the part, and the first term, that a worker takes after those from k.
func (t *part) following(k int) (next part, nextK int, ok bool) {
	if k+t.plan.depth < t.plan.problem.K {
		return *t, k + t.plan.depth, true
	}
	// Each worker starts with an equal share of the parts, in order.
	parts := t.plan.parts()
	if (t.index+1)%ceilDiv(parts, t.plan.threads) == 0 || t.index+1 == parts {
		return *t, 0, false
	}
	return t.part(t.index+1, t.worker), 0, true
}
