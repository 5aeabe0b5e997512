package window

import "unsafe"

// Mode says what a pooling makes of a window.
type Mode uint8

// The modes.
const (
	Sum  Mode = iota
	Max       // it writes the positions too
	Pick      // the element at the given position
)

// Pool is a pooling or its transpose. Its operands are the images, the windows
// and the positions.
type Pool struct {
	Geometry
	Channels            int
	Mode                Mode
	Transposed, Float64 bool
}

// Pooling plans a pooling.
func Pooling(p Pool) Plan { return &p }

// ScratchBytes implements [Plan].
func (*Pool) ScratchBytes() int { return 0 }

// Prepare implements [Plan].
func (p *Pool) Prepare(s *State) func() {
	do := job(func(example, _ int) { poolExample[float32](p, s, example) })
	if p.Float64 {
		do = func(example, _ int) { poolExample[float64](p, s, example) }
	}
	work := 16 * float64(p.Batch*p.windows().volume()*p.Channels) * float64(p.size().volume())
	return func() { spread(s.Team, work, p.Batch, do) }
}

// inside returns the elements of window j that are not padding, and where the window starts.
func (a Axis) inside(j int) (first, end, start int) {
	start = j*a.Stride - a.Padding
	return ceilDiv(max(-start, 0), a.Dilation), min(a.Size, ceilDiv(max(a.Image-start, 0), a.Dilation)), start
}

func poolExample[T float32 | float64](p *Pool, s *State, example int) {
	n, image, windows, size := p.Channels, p.image(), p.windows(), p.size()
	pixels := unsafe.Slice((*T)(s.Operands[0]), p.Batch*image.volume()*n)[example*image.volume()*n:][:image.volume()*n]
	all := unsafe.Slice((*T)(s.Operands[1]), p.Batch*windows.volume()*n)
	if p.Transposed {
		clear(pixels)
	}
	for j := range windows.volume() {
		at := (example*windows.volume() + j) * n
		w := pooled[T]{values: all[at:][:n]}
		if p.Mode != Sum {
			w.positions = unsafe.Slice((*int32)(unsafe.Add(s.Operands[2], 4*at)), n)
		}
		if !p.Transposed {
			clear(w.values)
		}
		var first, end, start point
		for axis, index := range windows.position(j) {
			first[axis], end[axis], start[axis] = p.Axes[axis].inside(index)
		}
		for k := first; k[0] < end[0]; k[0]++ {
			for k[1] = first[1]; k[1] < end[1]; k[1]++ {
				for k[2] = first[2]; k[2] < end[2]; k[2]++ {
					pixel := point{start[0] + k[0]*p.Axes[0].Dilation, start[1] + k[1]*p.Axes[1].Dilation, start[2] + k[2]*p.Axes[2].Dilation}
					w.meet(p, pixels[image.index(pixel)*n:][:n], int32(size.index(k)), k == first)
				}
			}
		}
	}
}

// pooled is the channels of one window.
type pooled[T float32 | float64] struct {
	values    []T
	positions []int32
}

// meet combines a window with the pixel at one of its positions.
func (w pooled[T]) meet(p *Pool, pixel []T, position int32, isFirst bool) {
	for c, x := range pixel {
		switch old := w.values[c]; {
		case p.Mode == Pick && w.positions[c] != position:
		case p.Transposed:
			pixel[c] += old
		case p.Mode == Sum:
			w.values[c] += x
		case p.Mode == Pick:
			w.values[c] = x
		case isFirst || !(x <= old) && old == old: //nolint:staticcheck // false for NaN, which stays
			w.values[c], w.positions[c] = x, position
		}
	}
}
