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
	scalar := portable[t]["copy"]
	blocks := transposers[transposer{set, size}]
	transposes := to.Col == size && from.Row == size || to.Row == size && from.Col == size
	if blocks == nil || !transposes {
		return scalar
	}
	return func(dst, src, _, _ unsafe.Pointer, l *Layout, rows, cols int) {
		switch side := blockBytes / size; {
		case rows < side || cols < side:
			scalar(dst, src, nil, nil, l, rows, cols)
		case l[0].Col == size && l[1].Row == size:
			blocks.transpose(dst, src, l[0].Row, l[1].Col, rows, cols, size)
		default:
			blocks.transpose(dst, src, l[0].Col, l[1].Row, cols, rows, size)
		}
	}
}

// blockBytes is the side of the square blocks that are transposed in registers.
const blockBytes = 16

// transposeFunc fills rows × cols square blocks of dst with the transposes of src's. A pitch is
// the distance in bytes between rows of elements.
type transposeFunc func(dst, src unsafe.Pointer, dstPitch, srcPitch, rows, cols int)

// transposer identifies a kernel set's transposeFunc for elements of a size.
type transposer struct {
	set  string
	size int
}

var transposers = map[transposer]transposeFunc{}

// transpose fills rows × cols elements of dst, which are at least one block. The blocks
// at the far edges overlap their neighbours.
func (blocks transposeFunc) transpose(dst, src unsafe.Pointer, dstPitch, srcPitch, rows, cols, size int) {
	side := blockBytes / size
	part := func(row, col, blockRows, blockCols int) {
		blocks(unsafe.Add(dst, row*dstPitch+col*size), unsafe.Add(src, col*srcPitch+row*size), dstPitch, srcPitch, blockRows, blockCols)
	}
	wholeRows, wholeCols := rows/side, cols/side
	hasMoreRows, hasMoreCols := wholeRows*side < rows, wholeCols*side < cols
	part(0, 0, wholeRows, wholeCols)
	if hasMoreRows {
		part(rows-side, 0, 1, wholeCols)
	}
	if hasMoreCols {
		part(0, cols-side, wholeRows, 1)
	}
	if hasMoreRows && hasMoreCols {
		part(rows-side, cols-side, 1, 1)
	}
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
