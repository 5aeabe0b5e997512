package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/dims"
)

// Direction says what a [Walk] does with the elements that it visits.
type Direction uint8

// The directions.
const (
	Read  Direction = iota // copy them from the argument to the destination
	Write                  // copy them from the argument into the view
	Count                  // write their positions as int64
)

// Walk moves a tile's elements between a register and a view that two strides
// cannot describe. The instruction's kernel copies blocks of the two innermost
// axes, of which the register holds rows end to end.
type Walk struct {
	Direction Direction
	Axes      []dims.Axis // at least two; strides are in bytes, except to Count
	Start     int         // the position of the first element, to Count
	Planes    []int       // by how much that grows along each axis of the planes
	Size      int         // bytes in an element
	Pitch     int         // bytes between the register's rows
}

func (w *Walk) run(_ *Machine, in *Instruction, own *worker, t tile) {
	register, view := own.places[in.Slots[0]], own.places[in.Slots[1]]
	if w.Direction == Write {
		register, view = view, register
	}
	start := w.Start
	for k, stride := range w.Planes {
		start += own.at[k] * stride
	}
	switch {
	case in.Span == Single:
		w.visit(in, register, view, start, 0, 1)
	case in.Span == Down:
		w.visit(in, register, view, start, t.row, t.rows)
	case in.Span == Across:
		w.visit(in, register, view, start, t.col, t.cols)
	case t.cols == t.gridCols && w.Pitch == t.cols*w.Size:
		w.visit(in, register, view, start, t.row*t.gridCols, t.rows*t.cols)
	default:
		for r := range t.rows {
			w.visit(in, unsafe.Add(register, r*w.Pitch), view, start, (t.row+r)*t.gridCols+t.col, t.cols)
		}
	}
}

// visit handles n elements, from the given one in row-major order. It takes as many
// whole lines of the innermost axis at once as the next axis has, or else part of a line.
func (w *Walk) visit(in *Instruction, register, view unsafe.Pointer, start, first, n int) {
	outer, inner := w.Axes[len(w.Axes)-2], w.Axes[len(w.Axes)-1]
	line, col := first/inner.Len, first%inner.Len
	for done := 0; done < n; {
		rows, cols := 1, min(inner.Len-col, n-done)
		if cols == inner.Len {
			rows = min((n-done)/cols, outer.Len-line%outer.Len)
		}
		offset := w.offsetOf(line) + col*inner.Stride
		at := unsafe.Add(register, done*w.Size)
		switch w.Direction {
		case Read:
			in.Kernel(at, unsafe.Add(view, offset), nil, nil, &in.Layout, rows, cols)
		case Write:
			in.Kernel(unsafe.Add(view, offset), at, nil, nil, &in.Layout, rows, cols)
		case Count:
			for r := range rows {
				count(unsafe.Slice((*int64)(at), rows*cols)[r*cols:][:cols], start+offset+r*outer.Stride, inner.Stride)
			}
		}
		done += rows * cols
		line += rows
		col = 0
	}
}

// offsetOf locates a line of the innermost axis.
func (w *Walk) offsetOf(line int) int {
	offset := 0
	for k := len(w.Axes) - 2; k > 0; k-- {
		offset += line % w.Axes[k].Len * w.Axes[k].Stride
		line /= w.Axes[k].Len
	}
	return offset + line*w.Axes[0].Stride
}

// count fills positions with an arithmetic sequence.
func count(positions []int64, start, step int) {
	next, by := int64(start), int64(step)
	for ; len(positions) >= 4; positions = positions[4:] {
		positions[0], positions[1], positions[2], positions[3] = next, next+by, next+2*by, next+3*by
		next += 4 * by
	}
	for i := range positions {
		positions[i] = next + int64(i)*by
	}
}
