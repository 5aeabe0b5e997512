package kernel

import "unsafe"

type (
	float   interface{ float32 | float64 }
	integer interface{ int32 | int64 }
	number  interface{ float | integer }
	element interface{ number | uint8 }
)

// lane is one row of an operand.
type lane[T element] struct {
	start unsafe.Pointer
	step  int
}

func row[T element](p unsafe.Pointer, s Stride, r int) lane[T] {
	return lane[T]{unsafe.Add(p, r*s.Row), s.Col}
}

func (l lane[T]) at(i int) T { return *(*T)(unsafe.Add(l.start, i*l.step)) }

func (l lane[T]) set(i int, x T) { *(*T)(unsafe.Add(l.start, i*l.step)) = x }

// The functions below are not inlined, since that would copy their closures for every kernel.

// unary makes a kernel from a loop over one row. Go does not inline through a
// function value, so cheap operations spell out their own loops.
//
//go:noinline
func unary[R, T element](loop func(dst lane[R], a lane[T], n int)) Func {
	return func(dst, a, _, _ unsafe.Pointer, l *Layout, rows, cols int) {
		for r := range rows {
			loop(row[R](dst, l[0], r), row[T](a, l[1], r), cols)
		}
	}
}

//go:noinline
func binary[R, T element](loop func(dst lane[R], a, b lane[T], n int)) Func {
	return func(dst, a, b, _ unsafe.Pointer, l *Layout, rows, cols int) {
		for r := range rows {
			loop(row[R](dst, l[0], r), row[T](a, l[1], r), row[T](b, l[2], r), cols)
		}
	}
}

//go:noinline
func reduction[T element](fold func(a lane[T], n int) T) Func {
	return func(dst, a, _, _ unsafe.Pointer, l *Layout, rows, cols int) {
		for r := range rows {
			row[T](dst, l[0], r).set(0, fold(row[T](a, l[1], r), cols))
		}
	}
}

//go:noinline
func each[R, T element](f func(T) R) Func {
	return unary(func(dst lane[R], a lane[T], n int) {
		for i := range n {
			dst.set(i, f(a.at(i)))
		}
	})
}

//go:noinline
func eachPair[T element](f func(x, y T) T) Func {
	return binary(func(dst, a, b lane[T], n int) {
		for i := range n {
			dst.set(i, f(a.at(i), b.at(i)))
		}
	})
}

func bit(b bool) uint8 {
	if b {
		return 1
	}
	return 0
}
