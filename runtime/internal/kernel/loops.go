package kernel

import "unsafe"

func convert[R, T element](dst lane[R], a lane[T], n int) {
	for i := range n {
		dst.set(i, R(a.at(i)))
	}
}

func negate[T number](dst, a lane[T], n int) {
	for i := range n {
		dst.set(i, -a.at(i))
	}
}

func add[T number](dst, a, b lane[T], n int) {
	for i := range n {
		dst.set(i, a.at(i)+b.at(i))
	}
}

func subtract[T number](dst, a, b lane[T], n int) {
	for i := range n {
		dst.set(i, a.at(i)-b.at(i))
	}
}

func multiply[T number](dst, a, b lane[T], n int) {
	for i := range n {
		dst.set(i, a.at(i)*b.at(i))
	}
}

func divide[T float](dst, a, b lane[T], n int) {
	for i := range n {
		dst.set(i, a.at(i)/b.at(i))
	}
}

func maximum[T element](dst, a, b lane[T], n int) {
	for i := range n {
		dst.set(i, max(a.at(i), b.at(i)))
	}
}

func minimum[T element](dst, a, b lane[T], n int) {
	for i := range n {
		dst.set(i, min(a.at(i), b.at(i)))
	}
}

func equal[T element](dst lane[uint8], a, b lane[T], n int) {
	for i := range n {
		dst.set(i, bit(a.at(i) == b.at(i)))
	}
}

func less[T element](dst lane[uint8], a, b lane[T], n int) {
	for i := range n {
		dst.set(i, bit(a.at(i) < b.at(i)))
	}
}

func lessEqual[T element](dst lane[uint8], a, b lane[T], n int) {
	for i := range n {
		dst.set(i, bit(a.at(i) <= b.at(i)))
	}
}

func choose[T element](dst, condition, yes, no unsafe.Pointer, l *Layout, rows, cols int) {
	for r := range rows {
		d, c := row[T](dst, l[0], r), row[uint8](condition, l[1], r)
		a, b := row[T](yes, l[2], r), row[T](no, l[3], r)
		for i := range cols {
			// Indexing avoids a branch that would be mispredicted half the time.
			pair := [2]T{b.at(i), a.at(i)}
			d.set(i, pair[c.at(i)&1])
		}
	}
}

// sum accumulates in the wider type W.
func sum[T, W number](a lane[T], n int) T {
	var total W
	for i := range n {
		total += W(a.at(i))
	}
	return T(total)
}

func greatest[T element](a lane[T], n int) T {
	best := a.at(0)
	for i := range n {
		best = max(best, a.at(i))
	}
	return best
}

func least[T element](a lane[T], n int) T {
	best := a.at(0)
	for i := range n {
		best = min(best, a.at(i))
	}
	return best
}
