package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// Loop is a list of kernel calls to make on each tile of a grid.
//
// The grid is cut across into bands and down into strips. The part of a strip
// within a band is a stack of tiles, which one worker takes from top to bottom.
// None of these cuts depends on the number of workers, so neither do results.
type Loop struct {
	Rows, Cols         int
	TileRows, TileCols int
	BandRows           int
	TaskStrips         int // how many stacks, side by side, make one task
	Parallel           bool

	// Places says where operands are. Place 0 stands for no operand.
	Places        []Place
	RegisterBytes int
	// Body runs on every tile, Before and After once for each stack.
	Before, Body, After []Instruction
}

// Registers is the buffer of a [Place] in the memory that is private to a worker.
const Registers = -1

// Place locates an operand for each tile. It moves from its address by so many
// bytes for each row, column, band and strip that precede the tile.
type Place struct {
	Address
	Row, Col, Band, Strip int
	Written               bool
}

// Span is the part of a tile over which a value varies.
type Span uint8

// The spans. Their union is their bitwise or.
const (
	Single Span = 0
	Down   Span = 1 // one value for each row
	Across Span = 2 // one value for each column
	Whole       = Down | Across
)

// Instruction is one kernel call. Unless its span is Whole, the kernel sees the
// values as a single row.
type Instruction struct {
	Name   kernel.Name
	Kernel kernel.Func
	Places [4]int32
	Span   Span
	// Flat says that in a tile of full width each row follows on from the last,
	// so that one long row can stand for them all.
	Flat   bool
	Layout kernel.Layout
	// Special, if not nil, runs instead of a plain call.
	Special Special
}

// Special is an instruction that needs to know where its tile lies, or may fail.
type Special interface {
	run(m *Machine, in *Instruction, places []unsafe.Pointer, t tile)
}

// tile is a rectangle of a grid whose rows have gridCols elements.
type tile struct{ row, rows, col, cols, gridCols int }

// Needs implements [Step].
func (l *Loop) Needs() Needs { return Needs{Registers: l.RegisterBytes, Places: len(l.Places)} }

// Bands is the number of bands.
func (l *Loop) Bands() int { return ceilDiv(l.Rows, l.BandRows) }

// Strips is the number of strips.
func (l *Loop) Strips() int { return ceilDiv(l.Cols, l.TileCols) }

func ceilDiv(a, b int) int { return (a + b - 1) / b }

type loopJob struct {
	*Loop
	machine     *Machine
	tasksInBand int
}

func (l *Loop) prepare(m *Machine) func() {
	job := &loopJob{l, m, ceilDiv(l.Strips(), l.TaskStrips)}
	bands, strips := l.Bands(), l.Strips()
	if tasks := bands * job.tasksInBand; l.Parallel && tasks > 1 && m.team.Size() > 1 {
		return func() { m.team.For(tasks, job) }
	}
	return func() {
		for band := range bands {
			job.stacks(0, band, 0, strips)
		}
	}
}

// Do runs one task.
func (j *loopJob) Do(task, worker int) {
	first := task % j.tasksInBand * j.TaskStrips
	j.stacks(worker, task/j.tasksInBand, first, first+j.TaskStrips)
}

func (j *loopJob) stacks(worker, band, first, end int) {
	row := band * j.BandRows
	rows := min(j.BandRows, j.Rows-row)
	for strip := first; strip < end && strip*j.TileCols < j.Cols; strip++ {
		col := strip * j.TileCols
		j.stack(j.machine, worker, band, strip, tile{row, rows, col, min(j.TileCols, j.Cols-col), j.Cols})
	}
}

// stack runs the loop on a rectangle that is at most one tile wide.
func (l *Loop) stack(m *Machine, worker, band, strip int, t tile) {
	w := &m.workers[worker]
	places := w.places[:len(l.Places)]
	buffers, registers, first := m.Buffers, w.registers, t.row == 0 && t.col == 0
	for i := range places {
		p, base := &l.Places[i], registers
		at := p.Bytes
		if p.Buffer != Registers {
			if base = buffers[p.Buffer]; !first {
				at += t.row*p.Row + t.col*p.Col + band*p.Band + strip*p.Strip
			}
		}
		places[i] = unsafe.Add(base, at)
	}
	if len(l.Before) > 0 {
		l.call(m, l.Before, places, t)
	}
	for end := t.row + t.rows; ; {
		t.rows = min(l.TileRows, end-t.row)
		l.call(m, l.Body, places, t)
		if t.row += t.rows; t.row == end {
			break
		}
		for i := range l.Places {
			places[i] = unsafe.Add(places[i], t.rows*l.Places[i].Row)
		}
	}
	if len(l.After) > 0 {
		l.call(m, l.After, places, t)
	}
}

func (l *Loop) call(m *Machine, list []Instruction, places []unsafe.Pointer, t tile) {
	lengths := [4]int{Single: 1, Down: t.rows, Across: t.cols, Whole: t.rows * t.cols}
	narrow := t.cols != l.TileCols
	for i := range list {
		in := &list[i]
		if in.Special != nil {
			in.Special.run(m, in, places, t)
			continue
		}
		rows, cols := 1, lengths[in.Span&Whole]
		if in.Span == Whole && (narrow || !in.Flat) {
			rows, cols = t.rows, t.cols
		}
		p := &in.Places
		in.Kernel(places[p[0]], places[p[1]], places[p[2]], places[p[3]], &in.Layout, rows, cols)
	}
}

// Bounds fails the run unless its argument, of type int64, lies in [0, Limit).
type Bounds struct {
	Limit   int64
	Message string // for the [RangeError]
}

func (b *Bounds) run(m *Machine, in *Instruction, places []unsafe.Pointer, t tile) {
	rows, cols := t.shape(in.Span)
	for r := range rows {
		for c := range cols {
			index := *(*int64)(unsafe.Add(places[in.Places[1]], r*in.Layout[1].Row+c*in.Layout[1].Col))
			if index < 0 || index >= b.Limit {
				m.fail(RangeError{Index: index, Limit: b.Limit, Message: b.Message})
			}
		}
	}
}

// shape is the block that a kernel computes for a span.
func (t tile) shape(s Span) (rows, cols int) {
	switch s {
	case Whole:
		return t.rows, t.cols
	case Down:
		return 1, t.rows
	case Across:
		return 1, t.cols
	}
	return 1, 1
}
