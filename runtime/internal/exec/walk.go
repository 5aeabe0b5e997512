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
	Size      int         // bytes in an element
	Pitch     int         // bytes between the register's rows
}

func (w *Walk) run(_ *Machine, in *Instruction, places []unsafe.Pointer, t tile) {
	register, view := places[in.Places[0]], places[in.Places[1]]
	if w.Direction == Write {
		register, view = view, register
	}
	switch {
	case in.Span == Single:
		w.visit(in, register, view, 0, 1)
	case in.Span == Down:
		w.visit(in, register, view, t.row, t.rows)
	case in.Span == Across:
		w.visit(in, register, view, t.col, t.cols)
	case t.cols == t.gridCols && w.Pitch == t.cols*w.Size:
		w.visit(in, register, view, t.row*t.gridCols, t.rows*t.cols)
	default:
		for r := range t.rows {
			w.visit(in, unsafe.Add(register, r*w.Pitch), view, (t.row+r)*t.gridCols+t.col, t.cols)
		}
	}
}

// visit handles n elements, from the given one in row-major order.
func (w *Walk) visit(in *Instruction, register, view unsafe.Pointer, first, n int) {
	outer, inner := w.Axes[len(w.Axes)-2], w.Axes[len(w.Axes)-1]
	for done := 0; done < n; {
		line, col := (first+done)/inner.Len, (first+done)%inner.Len
		rows, cols := 1, min(inner.Len-col, n-done)
		if cols == inner.Len {
			rows = min((n-done)/cols, outer.Len-line%outer.Len)
		}
		offset := col * inner.Stride
		for k := len(w.Axes) - 2; k >= 0; k-- {
			offset += line % w.Axes[k].Len * w.Axes[k].Stride
			line /= w.Axes[k].Len
		}
		at := unsafe.Add(register, done*w.Size)
		switch w.Direction {
		case Read:
			in.Kernel(at, unsafe.Add(view, offset), nil, nil, &in.Layout, rows, cols)
		case Write:
			in.Kernel(unsafe.Add(view, offset), at, nil, nil, &in.Layout, rows, cols)
		case Count:
			positions := unsafe.Slice((*int64)(at), rows*cols)
			for r := range rows {
				for c := range cols {
					positions[r*cols+c] = int64(w.Start + offset + r*outer.Stride + c*inner.Stride)
				}
			}
		}
		done += rows * cols
	}
}
