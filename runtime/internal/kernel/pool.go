package kernel

import "unsafe"

// The pooling kernels read their destination too. Their last argument is one
// int32, a position within a window, and marks are such positions.

// markLarger marks the position where a beats b, the best so far. A NaN beats
// any number, and is never beaten.
func markLarger[T float](dst, a, b, c unsafe.Pointer, l *Layout, rows, cols int) {
	for r := range rows {
		marks, x, best := row[int32](dst, l[0], r), row[T](a, l[1], r), row[T](b, l[2], r)
		for i := range cols {
			if old := best.at(i); !(x.at(i) <= old) && old == old { //nolint:staticcheck // false for NaN
				marks.set(i, row[int32](c, l[3], r).at(0))
			}
		}
	}
}

// byMark combines the destination with a, knowing whether b marks the position.
func byMark[T float](combine func(old, x T, marked bool) T) Func {
	return func(dst, a, b, c unsafe.Pointer, l *Layout, rows, cols int) {
		for r := range rows {
			to, x, marks := row[T](dst, l[0], r), row[T](a, l[1], r), row[int32](b, l[2], r)
			for i := range cols {
				to.set(i, combine(to.at(i), x.at(i), marks.at(i) == row[int32](c, l[3], r).at(0)))
			}
		}
	}
}

func pick[T float](condition bool, x, y T) T {
	if condition {
		return x
	}
	return y
}
