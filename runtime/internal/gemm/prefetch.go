package gemm

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/ints"
)

// A product is bound by arithmetic, so memory is idle while it runs. Before each
// band, a worker lists the addresses that it will need next, and the micro-kernels
// prefetch a few cache lines of that list for every few terms. The list is only a
// hint: it may be cut short, and no result depends on it.

// Stream is a matrix in memory that is needed during a product or soon after it.
// The worker with some part of the result prefetches the same part of the stream.
type Stream struct {
	At             unsafe.Pointer
	Rows           int
	RowStep, Bytes int // between rows, and in one
	Written        bool
	Ahead          int // bytes from At to the matrix, which need not exist
}

// addressRange holds addresses and not pointers, since a share of a strided stream
// can start past the stream's last element, where no Go pointer may point.
type addressRange struct{ from, until uintptr }

const (
	// toWrite is set in the start of a range that will be written. Starts are
	// aligned to a cache line, so the bit is free.
	toWrite = 1
	// mostRanges bounds one list.
	mostRanges = 1024
	rangeBytes = int(unsafe.Sizeof(addressRange{}))
	// coldBytes is the least size of an operand that is unlikely to be in a core's cache.
	coldBytes = 256 << 10
)

// prefetchList is the memory that a worker will need after its next kernel calls.
// It lives in the worker's scratch, and never grows past its capacity.
type prefetchList []addressRange

// addRows lists rows of so many bytes, as many of them as there is room for.
func (l *prefetchList) addRows(at uintptr, rows, rowStep, bytes int, flag uintptr) {
	if rowStep == bytes && rows > 1 { // adjacent rows are one range
		bytes *= rows
		rows = 1
	}
	first := len(*l)
	*l = (*l)[:min(first+rows, cap(*l))]
	added := (*l)[first:]
	for i := range added {
		added[i] = addressRange{from: at&^(cacheLine-1) | flag, until: at + uintptr(bytes)}
		at += uintptr(rowStep)
	}
}

// addMatrix lists a matrix that is contiguous one way or the other.
func (l *prefetchList) addMatrix(m view, rows, cols, size int) {
	switch size {
	case m.colStep:
		l.addRows(uintptr(m.at), rows, m.rowStep, cols*size, 0)
	case m.rowStep:
		l.addRows(uintptr(m.at), cols, m.colStep, rows*size, 0)
	}
}

// addShare lists the share of a stream that corresponds to a rectangle in a grid.
// The stream need not have the grid's shape, so the rectangle is scaled to it.
func (l *prefetchList) addShare(s Stream, r rectangle, gridRows, gridCols int) {
	firstRow := r.row * s.Rows / gridRows
	endRow := (r.row + r.rows) * s.Rows / gridRows
	firstByte := r.col * s.Bytes / gridCols
	endByte := (r.col + r.cols) * s.Bytes / gridCols
	var flag uintptr
	if s.Written {
		flag = toWrite
	}
	start := uintptr(s.At) + uintptr(s.Ahead+firstRow*s.RowStep+firstByte)
	l.addRows(start, endRow-firstRow, s.RowStep, endByte-firstByte, flag)
}

// listPrefetches tells the kernels what to prefetch while they multiply a band of rows
// by the terms from k. The soonest needed comes first, since they may not reach the end.
func (t *part) listPrefetches(row, rows, k int) {
	p := t.plan
	room := t.scratchAt(p.workerBytes() - p.prefetchBytes)
	list := prefetchList(unsafe.Slice((*addressRange)(room), mostRanges)[:0])
	if k+p.depth >= p.problem.K && p.slices == 1 { // the epilogue follows these terms
		t.listStreams(&list, row, rows)
	}
	t.listNextA(&list, row+rows, k)
	t.listNextB(&list, row, rows, k)

	args := &t.workers[t.worker].tile
	args.fetching = addressRange{}
	args.toFetch = addressRange{uintptr(room), uintptr(room) + uintptr(len(list)*rangeBytes)}
}

// listStreams lists a band's share of each stream. The products of a batch are stacked into one grid.
func (t *part) listStreams(list *prefetchList, row, rows int) {
	q := &t.plan.problem
	height, width := q.M, q.N
	if t.plan.swapped {
		height, width = width, height
	}
	r := t.inResult(row, rows)
	r.row += t.batch * height
	for _, s := range t.Streams {
		list.addShare(s, r, len(q.Batch)*height, width)
	}
}

// listNextA lists the band of A that starts at a row or, past the last, the first band of the next block.
func (t *part) listNextA(list *prefetchList, row, k int) {
	p, q := t.plan, &t.plan.problem
	if q.M*q.K*p.backend.size < coldBytes {
		return
	}
	owner := *t
	if row == t.rows {
		next, nextK, ok := t.nextBlock(k)
		if !ok {
			return
		}
		owner, row, k = next, 0, nextK
	}
	list.addMatrix(owner.left().from(row, k), min(p.band, owner.rows-row), min(p.depth, owner.endK-k), p.backend.size)
}

// listNextB lists a band's share of the next block of B, so that the bands together cover it.
func (t *part) listNextB(list *prefetchList, row, rows, k int) {
	p, q, size := t.plan, &t.plan.problem, t.plan.backend.size
	if q.Packed || q.K*q.N*size < coldBytes {
		return
	}
	next, nextK, ok := t.nextBlock(k)
	if !ok {
		return
	}
	block := next.right().from(nextK, 0)
	blockRows, blockCols := min(p.depth, next.endK-nextK), next.cols
	if block.colStep != size { // share out whole contiguous runs
		block = block.transposed()
		blockRows, blockCols = blockCols, blockRows
	}
	first := row * blockRows / t.rows
	end := (row + rows) * blockRows / t.rows
	if first < end {
		list.addMatrix(block.from(first, 0), end-first, blockCols, size)
	}
}

// nextBlock guesses the part, and the first term, that a worker takes after the terms from k.
func (t *part) nextBlock(k int) (next part, nextK int, ok bool) {
	if k+t.plan.depth < t.endK {
		return *t, k + t.plan.depth, true
	}
	// Each worker starts with an equal share of the parts, in order.
	parts := t.plan.parts()
	endsShare := (t.index+1)%ints.CeilDiv(parts, t.plan.threads) == 0
	if endsShare || t.index+1 == parts {
		return part{}, 0, false
	}
	next = t.part(t.index+1, t.worker)
	return next, next.firstK, true
}
