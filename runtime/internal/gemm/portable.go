package gemm

import "unsafe"

type float interface{ float32 | float64 }

func sizeOf[T float]() int { return int(unsafe.Sizeof(T(0))) }

// portable returns the backend that needs no assembly. It offers each tile to
// library, which reports whether it took it. The tiles are large, to spread the
// cost of that call.
func portable[T float](library func(tile) bool) *backend {
	kernel := func(t *tile) {
		for i := range t.count {
			one := *t
			one.c = unsafe.Add(t.c, i*t.cStep)
			addTerms := func(s Segment) {
				one.a = unsafe.Add(t.a, i*t.aStep+s.A)
				one.b = unsafe.Add(t.b, i*t.bStep+s.B)
				one.depth = s.Depth
				if !library(one) {
					multiplyTile[T](&one)
				}
				one.accumulate = true
			}
			addTerms(Segment{Depth: t.depth})
			for s := t.more; s != nil && s.Depth > 0; s = s.next() {
				addTerms(*s)
			}
		}
	}
	return &backend{
		size: sizeOf[T](), lanes: 1, rows: bandRows, cols: 128,
		kernel: func(int, int) func(*tile) { return kernel },
		one:    unsafe.Pointer(new(T(1))),
		copy:   copyMatrix[T],
	}
}

// multiplyTile is the micro-kernel in plain Go, for one panel. It adds terms to
// C one by one, as the library does, so that it does not matter to the bits
// which of the two computes an element.
func multiplyTile[T float](t *tile) {
	for i := range t.rows {
		c := rowOf[T](t.c, i*t.cRowStep, t.cols)
		if !t.accumulate {
			clear(c)
		}
		for k := range t.depth {
			a := *(*T)(unsafe.Add(t.a, i*t.aRowStep+k*t.aColStep))
			for j, b := range rowOf[T](t.b, k*t.bRowStep, len(c)) {
				c[j] += a * b
			}
		}
	}
}

func rowOf[T float](base unsafe.Pointer, offset, length int) []T {
	return unsafe.Slice((*T)(unsafe.Add(base, offset)), length)
}

func copyMatrix[T float](to, from view, rows, cols int) {
	size := sizeOf[T]()
	for i := range rows {
		to, from := to.from(i, 0), from.from(i, 0)
		if to.colStep == size && from.colStep == size {
			copy(rowOf[T](to.at, 0, cols), rowOf[T](from.at, 0, cols))
			continue
		}
		for j := range cols {
			*(*T)(unsafe.Add(to.at, j*to.colStep)) = *(*T)(unsafe.Add(from.at, j*from.colStep))
		}
	}
}
