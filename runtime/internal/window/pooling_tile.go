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
		if p.Geometry.size().volume() <= taps {
			run := tileKernels[tileKey{set, t.Size(), "largest" + strconv.Itoa(taps)}]
			p.largest = tileKernel{run, set.VectorBytes() / t.Size(), t.Size(), kernel.I32.Size()}
			p.largestTaps = taps
			return
		}
	}
}

// largestOfLine pools a line of windows. It gives up if one of them is all padding.
func (p *pooling) largestOfLine(s *State, w *poolWorker, example, line int, windows, marks unsafe.Pointer) bool {
	outer, middle, last := &p.Axes[0], &p.Axes[1], &p.Axes[2]
	i, j := line/middle.Windows, line%middle.Windows
	firstA, endA := outer.elements(i)
	firstB, endB := middle.elements(j)
	pixelBytes, markBytes := p.Channels*p.size, p.Channels*kernel.I32.Size()
	strides := p.image().strides(pixelBytes)
	w.tile.layout = kernel.Layout{{Row: pixelBytes}, {Row: last.Stride * pixelBytes}, {}, {Row: markBytes}}
	position, offsets := &w.tile.table[0], w.tile.table[1:][:p.largestTaps]
	for k := 0; k < last.Windows; {
		firstC, endC := last.elements(k)
		if firstA >= endA || firstB >= endB || firstC >= endC {
			return false
		}
		*position = (firstA*middle.Size+firstB)*last.Size + firstC
		clear(offsets)
		for a := firstA; a < endA; a++ {
			for b := firstB; b < endB; b++ {
				for c := firstC; c < endC; c++ {
					distance := point{0, (a - firstA) * outer.Dilation, (b - firstB) * middle.Dilation, (c - firstC) * last.Dilation}
					offsets[(a*middle.Size+b)*last.Size+c] = distance.dot(strides)
				}
			}
		}
		count := 1
		if endC-firstC == last.Size { // so it goes on, until the windows reach the far edge
			_, count = within(last.pixel(k, last.Size-1), last.Stride, last.Windows-k, last.Image)
		}
		corner := point{example, outer.pixel(i, firstA), middle.pixel(j, firstB), last.pixel(k, firstC)}
		pixels := unsafe.Add(s.Operands[0], corner.dot(strides))
		p.largest.call(&w.tile, unsafe.Add(windows, k*pixelBytes), pixels, unsafe.Add(marks, k*markBytes), count, p.Channels)
		k += count
	}
	return true
}
