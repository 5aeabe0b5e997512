package kernel

import "unsafe"

// shortestVectorCopy is the least length of row that a vector kernel copies faster than Go.
const shortestVectorCopy = 5

// Copy returns the set's best kernel to copy blocks of about so many columns, in any layout.
func Copy(set string, t Type, l *Layout, cols int) Func {
	size, to, from := t.Size(), l[0], l[1]
	if run := Vectorised(set, Name{Op: "copy", Type: t}, l); run != nil && cols >= shortestVectorCopy {
		return run
	}
	isTransposed := to.Col == size && from.Row == size || to.Row == size && from.Col == size
	if isTransposed && transposers[transposer{set, size}] != nil {
		return newTransposition(set, t).copy
	}
	return portable[t]["copy"]
}

// copyBlock is the portable copy. Unless rows are contiguous, it runs along the longer
// side of the block, and takes up to four lines at once.
func copyBlock[T element](dst, src, _, _ unsafe.Pointer, l *Layout, rows, cols int) {
	to, from := l[0], l[1]
	if size := int(unsafe.Sizeof(T(0))); to.Col == size && from.Col == size && cols >= 16 {
		for r := range rows {
			copy(unsafe.Slice((*T)(unsafe.Add(dst, r*to.Row)), cols), unsafe.Slice((*T)(unsafe.Add(src, r*from.Row)), cols))
		}
		return
	}
	if rows > cols {
		rows, cols = cols, rows
		to, from = Stride{to.Col, to.Row}, Stride{from.Col, from.Row}
	}
	if rows == 1 && cols >= 16 {
		// Fold a single line into four, and leave its last elements.
		whole := cols &^ 3
		copyLines[T](dst, src, Stride{to.Col, 4 * to.Col}, Stride{from.Col, 4 * from.Col}, 4, whole/4)
		if whole < cols {
			copyLines[T](unsafe.Add(dst, whole*to.Col), unsafe.Add(src, whole*from.Col), to, from, 1, cols-whole)
		}
		return
	}
	for r := 0; r < rows; r += 4 {
		copyLines[T](unsafe.Add(dst, r*to.Row), unsafe.Add(src, r*from.Row), to, from, min(rows-r, 4), cols)
	}
}

// copyLines copies one to four lines of n elements.
func copyLines[T element](dst, src unsafe.Pointer, to, from Stride, lines, n int) {
	for {
		*(*T)(dst) = *(*T)(src)
		if lines > 1 {
			*(*T)(unsafe.Add(dst, to.Row)) = *(*T)(unsafe.Add(src, from.Row))
		}
		if lines > 2 {
			*(*T)(unsafe.Add(dst, 2*to.Row)) = *(*T)(unsafe.Add(src, 2*from.Row))
		}
		if lines > 3 {
			*(*T)(unsafe.Add(dst, 3*to.Row)) = *(*T)(unsafe.Add(src, 3*from.Row))
		}
		n--
		if n == 0 { // before the pointers leave their buffers
			return
		}
		dst, src = unsafe.Add(dst, to.Col), unsafe.Add(src, from.Col)
	}
}
