package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/chain"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// Loop is a list of instructions to run on each tile of a grid, or of several like grids.
//
// A grid is cut across into bands and down into strips. The part of a strip
// within a band is a stack of tiles, which one worker takes from top to bottom.
// None of these cuts depends on the number of workers, so neither do results.
type Loop struct {
	Planes             []int // the shape of the array of grids, of at most MaxPlaneAxes
	Rows, Cols         int
	TileRows, TileCols int
	BandRows           int
	TaskStacks         int // how many consecutive stacks make one task
	Parallel           bool

	// Places says where operands are. They fill some of a table of so many Slots, by
	// which instructions name their operands. Slot 0 stands for no operand.
	Places []Place
	Slots  int
	// RegisterBytes is the memory that each worker needs. Routines use it from Frame on.
	RegisterBytes, Frame int
	// Body runs on every tile, Before and After once for each stack.
	Before, Body, After []Instruction
}

// MaxPlaneAxes bounds the axes of [Loop.Planes].
const MaxPlaneAxes = 6

// Registers is the buffer of a [Place] in the memory that is private to a worker.
const Registers = -1

// Place locates an operand for each tile.
type Place struct {
	Address
	Slot int
	// Row and Col are the bytes by which it moves for each row and column before the tile.
	Row, Col int
	// Outer has the same for each axis of the planes, and then perhaps for bands and strips.
	Outer   []int
	Written bool
	// External says that the buffer may be elsewhere in each run.
	External bool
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

// Instruction calls a kernel, a routine or a special function. Unless its span is
// Whole, that sees the values as a single row.
type Instruction struct {
	Span Span
	// Flat says that in a tile of full width each row follows on from the last,
	// so that one long row can stand for them all.
	Flat    bool
	Routine *chain.Routine
	Special Special
	Kernel  kernel.Func
	Slots   [4]int32 // the result and the arguments, except of a routine
	Layout  kernel.Layout
}

// Special is an instruction that needs to know where its tile lies, or may fail.
type Special interface {
	run(m *Machine, in *Instruction, w *worker, t tile)
}

// tile is a rectangle of a grid whose rows have gridCols elements.
type tile struct{ row, rows, col, cols, gridCols int }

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

// Needs implements [Step].
func (l *Loop) Needs() Needs { return Needs{Registers: l.RegisterBytes, Places: l.Slots} }

// Bands is the number of bands in a grid.
func (l *Loop) Bands() int { return ints.CeilDiv(l.Rows, l.BandRows) }

// Strips is the number of strips in a grid.
func (l *Loop) Strips() int { return ints.CeilDiv(l.Cols, l.TileCols) }

// position numbers a stack along each axis of the planes, then by band and by strip.
type position [MaxPlaneAxes + 2]int

type loopJob struct {
	*Loop
	machine *Machine
	shape   []int // of the array of stacks
	stacks  int
}

func (l *Loop) prepare(m *Machine) func() {
	if len(l.Planes) == 0 && l.Rows == l.TileRows && l.Cols == l.TileCols {
		return l.prepareOneTile(m)
	}
	job := &loopJob{Loop: l, machine: m, stacks: 1}
	job.shape = append(append(job.shape, l.Planes...), l.Bands(), l.Strips())
	for _, length := range job.shape {
		job.stacks *= length
	}
	tasks := ints.CeilDiv(job.stacks, l.TaskStacks)
	if l.Parallel && tasks > 1 && m.team.Size() > 1 {
		return func() { m.team.For(tasks, job) }
	}
	return func() { job.run(0, 0, job.stacks) }
}

// prepareOneTile gives a small loop a table of its own, most of which is filled only once.
// In a program of thousands of them, filling tables would take as long as computing.
func (l *Loop) prepareOneTile(m *Machine) func() {
	w := &worker{registers: m.workers[0].registers, places: make([]unsafe.Pointer, l.Slots)}
	var external []Place
	for _, p := range l.Places {
		switch {
		case p.External:
			external = append(external, p)
		case p.Buffer == Registers:
			w.places[p.Slot] = unsafe.Add(w.registers, p.Bytes)
		default:
			w.places[p.Slot] = m.pointer(p.Address)
		}
	}
	return func() {
		for i := range external {
			w.places[external[i].Slot] = m.pointer(external[i].Address)
		}
		l.call(m, w, l.Body, tile{0, l.Rows, 0, l.Cols, l.Cols})
		for i := range external {
			w.places[external[i].Slot] = nil // an idle machine must not keep tensors alive
		}
	}
}

// Do runs one task.
func (j *loopJob) Do(task, worker int) {
	first := task * j.TaskStacks
	j.run(worker, first, min(j.TaskStacks, j.stacks-first))
}

// run takes so many stacks in row-major order.
func (j *loopJob) run(worker, first, count int) {
	at := &j.machine.workers[worker].at
	*at = position{}
	last := len(j.shape) - 1
	for k := last; first > 0; k-- {
		at[k] = first % j.shape[k]
		first /= j.shape[k]
	}
	for range count {
		row, col := at[last-1]*j.BandRows, at[last]*j.TileCols
		j.stack(j.machine, worker, tile{row, min(j.BandRows, j.Rows-row), col, min(j.TileCols, j.Cols-col), j.Cols})
		at[last]++
		for k := last; k > 0 && at[k] == j.shape[k]; k-- {
			at[k] = 0
			at[k-1]++
		}
	}
}

// stack runs the loop on a rectangle that is at most one tile wide. The worker has its
// position, if any place moves by that.
func (l *Loop) stack(m *Machine, worker int, t tile) {
	w := &m.workers[worker]
	slots, buffers := w.places, m.Buffers
	for i := range l.Places {
		p := &l.Places[i]
		if p.Buffer == Registers {
			slots[p.Slot] = unsafe.Add(w.registers, p.Bytes)
			continue
		}
		offset := p.Bytes + t.row*p.Row + t.col*p.Col
		for k, stride := range p.Outer {
			offset += w.at[k] * stride
		}
		slots[p.Slot] = unsafe.Add(buffers[p.Buffer], offset)
	}
	if len(l.Before) > 0 {
		l.call(m, w, l.Before, t)
	}
	end := t.row + t.rows
	for {
		t.rows = min(l.TileRows, end-t.row)
		l.call(m, w, l.Body, t)
		if t.row+t.rows == end {
			break
		}
		t.row += t.rows
		for i := range l.Places {
			p := &l.Places[i]
			slots[p.Slot] = unsafe.Add(slots[p.Slot], t.rows*p.Row)
		}
	}
	if len(l.After) > 0 {
		l.call(m, w, l.After, t)
	}
}

func (l *Loop) call(m *Machine, w *worker, list []Instruction, t tile) {
	slots := w.places
	for i := range list {
		in := &list[i]
		rows, cols := t.shape(in.Span)
		if in.Flat && t.cols == l.TileCols {
			rows, cols = 1, rows*cols
		}
		switch s := &in.Slots; {
		case in.Routine != nil:
			in.Routine.Run(slots, unsafe.Add(w.registers, l.Frame), rows, cols)
		case in.Special != nil:
			in.Special.run(m, in, w, t)
		default:
			in.Kernel(slots[s[0]], slots[s[1]], slots[s[2]], slots[s[3]], &in.Layout, rows, cols)
		}
	}
}

// Bounds fails the run unless its argument, of type int64, lies in [0, Limit).
type Bounds struct {
	Limit   int64
	Message string // for the [RangeError]
}

func (b *Bounds) run(m *Machine, in *Instruction, w *worker, t tile) {
	rows, cols := t.shape(in.Span)
	for r := range rows {
		for c := range cols {
			index := *(*int64)(unsafe.Add(w.places[in.Slots[1]], r*in.Layout[1].Row+c*in.Layout[1].Col))
			if index < 0 || index >= b.Limit {
				m.fail(RangeError{Index: index, Limit: b.Limit, Message: b.Message})
			}
		}
	}
}
