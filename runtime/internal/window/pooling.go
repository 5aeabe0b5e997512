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

// The operands of a pooling, after imageOperand.
const (
	windowsOperand = 1 + iota
	marksOperand
)

// markBytes is the size of a mark, which is a position within a window.
const markBytes = 4

// pooling works on a line of windows at a time, and copies nothing. For each element of
// the window, a vector kernel combines the windows with their pixels at that element: its
// rows are those windows in which the element is not padding, and its columns are channels.
type pooling struct {
	Pool
	element  int  // bytes
	combine  call // the windows with the pixels at one element
	mark     call // for Max, before combine
	start    call // gives the windows their first value
	setMarks call
	// overwrites says that a transpose writes every pixel exactly once.
	overwrites bool
	elements   []elementRun // along the inner axis
	// largest does all of Max at once, for windows of up to largestTaps elements.
	largest     tileKernel
	largestTaps int
}

// An elementRun is an element of the window, with the windows in which it is not padding.
type elementRun struct{ element, first, end int }

// Pooling plans a pooling.
//
//rdcc:uses add max mark_larger pooling take_marked keep_marked add_marked i32
func Pooling(problem Pool, target Target) Plan {
	t := floatType(problem.Float64)
	p := &pooling{Pool: problem, element: t.Size(), elements: problem.Axes[Axes-1].elementRuns()}
	p.overwrites = p.Transposed && p.Mode == Pick && p.tilesImage()

	windows := kernel.Stride{Row: p.Channels * p.element, Col: p.element}
	pixels := kernel.Stride{Row: windows.Row * p.Axes[Axes-1].Stride, Col: p.element}
	marks := kernel.Stride{Row: p.Channels * markBytes, Col: markBytes}
	find := func(op string, strides ...kernel.Stride) call { return findCall(target.Set, op, t, strides...) }
	p.start = find("copy", windows)
	p.setMarks = findCall(target.Set, "copy", kernel.I32, marks)
	switch {
	case p.overwrites:
		p.combine = find("keep_marked", pixels, windows, marks)
	case p.Transposed && p.Mode == Pick:
		p.combine = find("add_marked", pixels, windows, marks)
	case p.Transposed:
		p.combine = find("add", pixels, windows, pixels)
	case p.Mode == Pick:
		p.combine = find("take_marked", windows, pixels, marks)
	case p.Mode == Max:
		p.findLargest(target.Set, t)
		p.mark = find("mark_larger", marks, pixels, windows)
		p.combine = find("max", windows, pixels, windows)
	default:
		p.combine = find("add", windows, pixels, windows)
	}
	return p
}

// tilesImage reports whether every pixel lies in exactly one window.
func (g *Geometry) tilesImage() bool {
	for _, a := range g.Axes {
		if a.Size != a.Stride || a.Dilation != 1 || a.Windows*a.Stride < a.Padding+a.Image {
			return false
		}
	}
	return true
}

// ScratchBytes implements [Plan].
func (*pooling) ScratchBytes() int { return 0 }

// poolWorker holds what kernels take by address.
type poolWorker struct {
	start    uint64 // the bits of a window's first value
	position int32
	tile     tileArguments
	_        [2 * cacheLine]byte
}

// Prepare implements [Plan].
func (p *pooling) Prepare(s *State) func() {
	workers := make([]poolWorker, s.Team.Size())
	for i := range workers {
		start := unsafe.Pointer(&workers[i].start)
		switch {
		case p.Mode == Max && p.Float64:
			*(*float64)(start) = math.Inf(-1)
		case p.Mode == Max:
			*(*float32)(start) = float32(math.Inf(-1))
		}
	}

	// Lines of windows may add to the same pixels, and then one task takes a whole image.
	addsToPixels := p.Transposed && !p.overwrites
	lines, parts := p.Axes[0].Windows*p.Axes[1].Windows, 1
	if !addsToPixels {
		parts = max(min(lines, ints.CeilDiv(tasksPerThread*len(workers), p.Batch)), 1)
	}
	imageBytes := p.image().strides(p.Channels * p.element)[0]
	do := job(func(task, worker int) {
		example, part := task/parts, task%parts
		if addsToPixels {
			clear(bytesAt(s.Operands[imageOperand], example*imageBytes, imageBytes))
		}
		for line := part * lines / parts; line < (part+1)*lines/parts && p.Axes[Axes-1].Windows > 0; line++ {
			p.poolLine(&workers[worker], p.locateLine(s, example, line))
		}
	})
	// An element takes about as long as eight multiply-adds of a matrix product.
	work := 8 * float64(p.windows().volume()*p.Channels) * float64(p.size().volume())
	return func() { runTasks(s.Team, work, p.Batch*parts, do) }
}

// pixel is where element k of window j lies.
func (a *Axis) pixel(j, k int) int { return j*a.Stride + k*a.Dilation - a.Padding }

// elementsOf returns those of window j that are not padding.
func (a *Axis) elementsOf(j int) (first, end int) {
	if a.pixel(j, 0) >= 0 && a.pixel(j, a.Size-1) < a.Image {
		return 0, a.Size
	}
	return within(a.pixel(j, 0), a.Dilation, a.Size, a.Image)
}

// elementRuns lists, in order, the elements that some window has in the image. It
// never visits the others, of which there may be billions.
func (a *Axis) elementRuns() []elementRun {
	var all []elementRun
	// The later a window, the earlier its elements that lie in the image.
	for j, next := a.Windows-1, 0; j >= 0 && next < a.Size; j-- {
		from, until := a.elementsOf(j)
		for next = max(next, from); next < until; next++ {
			first, end := within(a.pixel(0, next), a.Stride, a.Windows, a.Image)
			all = append(all, elementRun{next, first, end})
		}
	}
	return all
}

// poolLine is a line of windows.
type poolLine struct {
	image, windows, marks unsafe.Pointer // the first is the line's whole image
	// Along the two outer axes: the line's place, and its elements that are not padding.
	at, first, end [2]int
}

func (p *pooling) locateLine(s *State, example, line int) poolLine {
	l := poolLine{at: [2]int{line / p.Axes[1].Windows, line % p.Axes[1].Windows}}
	for axis, j := range l.at {
		l.first[axis], l.end[axis] = p.Axes[axis].elementsOf(j)
	}
	linesBefore := example*p.Axes[0].Windows*p.Axes[1].Windows + line
	elementsBefore := linesBefore * p.Axes[2].Windows * p.Channels
	l.image = unsafe.Add(s.Operands[imageOperand], example*p.Axes[0].Image*p.Axes[1].Image*p.Axes[2].Image*p.Channels*p.element)
	l.windows = unsafe.Add(s.Operands[windowsOperand], elementsBefore*p.element)
	l.marks = unsafe.Add(s.Operands[marksOperand], elementsBefore*markBytes)
	return l
}

// rowAt returns the offset in the image of the pixels under elements a and b of a line's
// outer axes, and the position in a window of the first element there.
func (p *pooling) rowAt(l *poolLine, a, b int) (offset, position int) {
	outer, middle, last := &p.Axes[0], &p.Axes[1], &p.Axes[2]
	row := outer.pixel(l.at[0], a)*middle.Image + middle.pixel(l.at[1], b)
	return row * last.Image * p.Channels * p.element, (a*middle.Size + b) * last.Size
}

func (p *pooling) poolLine(w *poolWorker, l poolLine) {
	if p.largest.takes(p.Channels) && p.largestOfLine(w, &l) {
		return
	}
	last, pixelBytes := &p.Axes[2], p.Channels*p.element
	if !p.Transposed {
		p.start.run(l.windows, unsafe.Pointer(&w.start), nil, nil, &p.start.layout, last.Windows, p.Channels)
	}
	if p.Mode == Max {
		p.markFirst(w, &l)
	}
	for a := l.first[0]; a < l.end[0]; a++ {
		for b := l.first[1]; b < l.end[1]; b++ {
			offset, position := p.rowAt(&l, a, b)
			for _, r := range p.elements {
				w.position = int32(position + r.element)
				pixels := unsafe.Add(l.image, offset+last.pixel(r.first, r.element)*pixelBytes)
				windows := unsafe.Add(l.windows, r.first*pixelBytes)
				p.combineRun(w, pixels, windows, unsafe.Add(l.marks, r.first*p.Channels*markBytes), r.end-r.first)
			}
		}
	}
}

// markFirst marks each window's first element, which wins if all are -Inf.
func (p *pooling) markFirst(w *poolWorker, l *poolLine) {
	last := &p.Axes[2]
	_, position := p.rowAt(l, l.first[0], l.first[1])
	for j := 0; j < last.Windows; {
		first, _ := last.elementsOf(j)
		w.position = int32(position + first)
		count := 1
		if first == 0 { // and so it is in all later windows
			count = last.Windows - j
		}
		p.setMarks.run(unsafe.Add(l.marks, j*p.Channels*markBytes), unsafe.Pointer(&w.position), nil, nil, &p.setMarks.layout, count, p.Channels)
		j += count
	}
}

func (p *pooling) combineRun(w *poolWorker, pixels, windows, marks unsafe.Pointer, count int) {
	position := unsafe.Pointer(&w.position)
	if p.Mode == Max {
		p.mark.run(marks, pixels, windows, position, &p.mark.layout, count, p.Channels)
	}
	to, from := windows, pixels
	if p.Transposed {
		to, from = pixels, windows
	}
	second := to // a sum or a maximum so far
	if p.Mode == Pick {
		second = marks
	}
	p.combine.run(to, from, second, position, &p.combine.layout, count, p.Channels)
}
