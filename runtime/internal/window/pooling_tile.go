package window

import (
	"strconv"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// A tile kernel finds the maximum of a small window in one pass. In its table, the
// first element that is not padding stands in for any that is, and for any beyond the
// window's size. A repeat never wins, since only a larger element replaces the best.

func (p *pooling) findLargest(set isa.Set, t kernel.Type) {
	for _, taps := range []int{4, 9} {
		if p.size().volume() <= taps {
			run := tileKernels[tileKey{set, t.Size(), "largest" + strconv.Itoa(taps)}]
			p.largest = tileKernel{run, set.VectorBytes() / t.Size(), t.Size(), markBytes}
			p.largestTaps = taps
			return
		}
	}
}

// largestOfLine pools a line of windows. It gives up if one of them is all padding.
func (p *pooling) largestOfLine(w *poolWorker, l *poolLine) bool {
	last := &p.Axes[2]
	pixelBytes, marksBytes := p.Channels*p.element, p.Channels*markBytes
	w.tile.layout = kernel.Layout{{Row: pixelBytes}, {Row: last.Stride * pixelBytes}, {}, {Row: marksBytes}}
	offsets := w.tile.table[1:][:p.largestTaps]
	firstRow, firstPosition := p.rowAt(l, l.first[0], l.first[1])
	for j := 0; j < last.Windows; {
		first, end := last.elementsOf(j)
		if first == end || l.first[0] == l.end[0] || l.first[1] == l.end[1] {
			return false
		}
		w.tile.table[0] = firstPosition + first
		clear(offsets)
		for a := l.first[0]; a < l.end[0]; a++ {
			for b := l.first[1]; b < l.end[1]; b++ {
				row, position := p.rowAt(l, a, b)
				for c := first; c < end; c++ {
					offsets[position+c] = row - firstRow + (c-first)*last.Dilation*pixelBytes
				}
			}
		}
		count := 1
		if end-first == last.Size { // so it goes on, until the windows reach the far edge
			_, count = within(last.pixel(j, last.Size-1), last.Stride, last.Windows-j, last.Image)
		}
		pixels := unsafe.Add(l.image, firstRow+last.pixel(j, first)*pixelBytes)
		p.largest.call(&w.tile, unsafe.Add(l.windows, j*pixelBytes), pixels, unsafe.Add(l.marks, j*marksBytes), count, p.Channels)
		j += count
	}
	return true
}
