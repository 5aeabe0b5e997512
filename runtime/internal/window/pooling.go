package window

import (
	"math"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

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

// pooling works on a line of windows at a time. For each position within the
// window it applies kernels to a block with a row for each window.
type pooling struct {
	Pool
	size      int  // bytes in an element
	fills     bool // every pixel lies in exactly one window
	main      call // combines the windows with the pixels at one position
	mark      call // for Max, before main
	start     call // gives the windows their first value
	startMark call
	meetings  []meeting // along the inner axis
	// largest does all of Max at once, for windows of up to largestTaps elements.
	largest     tileKernel
	largestTaps int
}

// A meeting is an element of the window, with the windows in which it is not padding.
type meeting struct{ element, first, end int }

// Pooling plans a pooling.
//
//rdcc:uses add max mark_larger pooling take_marked keep_marked add_marked i32
func Pooling(problem Pool, target Target) Plan {
	p := &pooling{Pool: problem, fills: true}
	t := floatType(p.Float64)
	p.size = t.Size()
	for _, a := range p.Axes {
		p.fills = p.fills && a.Size == a.Stride && a.Dilation == 1 && a.Windows*a.Stride >= a.Padding+a.Image
	}
	p.meetings = p.Axes[2].meetings()
	find := func(op string, t kernel.Type, strides ...kernel.Stride) call {
		return findCall(target.Set, op, t, strides...)
	}
	windows := kernel.Stride{Row: p.Channels * p.size, Col: p.size}
	pixels, marks := kernel.Stride{Row: windows.Row * p.Axes[2].Stride, Col: p.size}, kernel.Stride{Row: p.Channels * 4, Col: 4}
	p.start, p.startMark = find("copy", t, windows), find("copy", kernel.I32, marks)
	switch {
	case p.Transposed && p.Mode == Pick && p.fills:
		p.main = find("keep_marked", t, pixels, windows, marks)
	case p.Transposed && p.Mode == Pick:
		p.main = find("add_marked", t, pixels, windows, marks)
	case p.Transposed:
		p.main = find("add", t, pixels, windows, pixels)
	case p.Mode == Pick:
		p.main = find("take_marked", t, windows, pixels, marks)
	case p.Mode == Max:
		p.findLargest(target.Set, t)
		p.mark, p.main = find("mark_larger", t, marks, pixels, windows), find("max", t, windows, pixels, windows)
	default:
		p.main = find("add", t, windows, pixels, windows)
	}
	return p
}

// ScratchBytes implements [Plan].
func (*pooling) ScratchBytes() int { return 0 }

// poolWorker holds the scalars that kernels read.
type poolWorker struct {
	start    uint64
	position int32
	tile     tileArguments
	_        [128]byte
}

// Prepare implements [Plan].
func (p *pooling) Prepare(s *State) func() {
	workers := make([]poolWorker, s.Team.Size())
	for i := range workers {
		if start := unsafe.Pointer(&workers[i].start); p.Mode == Max && p.Float64 {
			*(*float64)(start) = math.Inf(-1)
		} else if p.Mode == Max {
			*(*float32)(start) = float32(math.Inf(-1))
		}
	}
	lines, parts := p.Axes[0].Windows*p.Axes[1].Windows, 1
	if !p.Transposed || p.Mode == Pick && p.fills {
		parts = max(min(lines, ints.CeilDiv(2*len(workers), p.Batch)), 1)
	}
	do := job(func(task, worker int) {
		example, part := task/parts, task%parts
		if bytes := p.image().strides(1)[0] * p.Channels * p.size; p.Transposed && (p.Mode != Pick || !p.fills) {
			clear(bytesAt(s.Operands[0], example*bytes, bytes))
		}
		for line := part * lines / parts; line < (part+1)*lines/parts; line++ {
			p.line(s, &workers[worker], example, line)
		}
	})
	work := 8 * float64(p.windows().volume()*p.Channels) * float64(p.Geometry.size().volume())
	return func() { runTasks(s.Team, work, p.Batch*parts, do) }
}

// elements returns those of window j that are not padding.
func (a *Axis) elements(j int) (first, end int) {
	if a.pixel(j, 0) >= 0 && a.pixel(j, a.Size-1) < a.Image {
		return 0, a.Size
	}
	return within(a.pixel(j, 0), a.Dilation, a.Size, a.Image)
}

// meetings lists, in order, the elements that some window has in the image. It
// never visits the others, of which there may be billions.
func (a *Axis) meetings() []meeting {
	var all []meeting
	// The later a window, the earlier its elements that lie in the image.
	for j, next := a.Windows-1, 0; j >= 0 && next < a.Size; j-- {
		from, until := a.elements(j)
		for next = max(next, from); next < until; next++ {
			first, end := within(a.pixel(0, next), a.Stride, a.Windows, a.Image)
			all = append(all, meeting{next, first, end})
		}
	}
	return all
}

func (a *Axis) pixel(j, k int) int { return j*a.Stride + k*a.Dilation - a.Padding }

func (p *pooling) line(s *State, w *poolWorker, example, line int) {
	outer, middle, inner := &p.Axes[0], &p.Axes[1], &p.Axes[2]
	i, j, n := line/middle.Windows, line%middle.Windows, p.Channels
	firstWindow := (example*outer.Windows*middle.Windows + line) * inner.Windows
	if inner.Windows == 0 {
		return
	}
	windows, marks := unsafe.Add(s.Operands[1], firstWindow*n*p.size), unsafe.Add(s.Operands[2], firstWindow*n*4)
	firstA, endA := outer.elements(i)
	firstB, endB := middle.elements(j)
	if p.largest.takes(n) && p.largestOfLine(s, w, example, line, windows, marks) {
		return
	}
	if !p.Transposed {
		p.start.run(windows, unsafe.Pointer(&w.start), nil, nil, &p.start.layout, inner.Windows, n)
	}
	if p.Mode == Max {
		p.markFirst(w, marks, (firstA*middle.Size+firstB)*inner.Size)
	}
	for a := firstA; a < endA; a++ {
		for b := firstB; b < endB; b++ {
			row := ((example*outer.Image+outer.pixel(i, a))*middle.Image + middle.pixel(j, b)) * inner.Image
			for _, m := range p.meetings {
				w.position = int32((a*middle.Size+b)*inner.Size + m.element)
				pixels := unsafe.Add(s.Operands[0], (row+inner.pixel(m.first, m.element))*n*p.size)
				p.meet(w, pixels, unsafe.Add(windows, m.first*n*p.size), unsafe.Add(marks, m.first*n*4), m.end-m.first)
			}
		}
	}
}

// markFirst marks each window's first element, which wins if all are -Inf.
func (p *pooling) markFirst(w *poolWorker, marks unsafe.Pointer, base int) {
	inner := &p.Axes[2]
	for j, rows := 0, 0; j < inner.Windows; j += rows {
		first, _ := inner.elements(j)
		if rows, w.position = 1, int32(base+first); first == 0 {
			rows = inner.Windows - j
		}
		p.startMark.run(unsafe.Add(marks, j*p.Channels*4), unsafe.Pointer(&w.position), nil, nil, &p.startMark.layout, rows, p.Channels)
	}
}

func (p *pooling) meet(w *poolWorker, pixels, windows, marks unsafe.Pointer, rows int) {
	position := unsafe.Pointer(&w.position)
	if p.Mode == Max {
		p.mark.run(marks, pixels, windows, position, &p.mark.layout, rows, p.Channels)
	}
	to, from := windows, pixels
	if p.Transposed {
		to, from = pixels, windows
	}
	if p.Mode != Pick {
		marks = to
	}
	p.main.run(to, from, marks, position, &p.main.layout, rows, p.Channels)
}
