package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// Rows pairs each row of a list, of shape [Outer, Count, Inner], with the row
// of a table, of shape [Outer, Limit, Inner], that its index names. A gather
// copies from the table to the list, and a scatter adds the list to the table.
//
// Each task takes a run of the rows that are written: the list's in a gather, and
// the table's in a scatter. A scatter's task reads all the indices and skips those
// of other tasks, so every row gets its terms in order, at any number of tasks.
type Rows struct {
	Table, Indices, List       Address
	Outer, Limit, Count, Inner int
	Type                       kernel.Type
	Size                       int  // bytes in an element
	Wide                       bool // the indices are int64, not int32
	Scatter                    bool
	Clear                      bool // the table starts as zeros
	Replace                    bool // a scatter copies, and does not add

	// Add and its Layout serve a scatter of long rows.
	Add    kernel.Func
	Layout kernel.Layout
}

const (
	// shortRow is the most elements for which a plain loop beats a call.
	shortRow = 4
	// leastRowTaskBytes is the work that pays for a task.
	leastRowTaskBytes = 64 << 10
)

// Needs implements [Step].
func (*Rows) Needs() Needs { return Needs{} }

func (s *Rows) prepare(m *Machine) func() {
	if s.Wide {
		return prepareRows[int64](s, m)
	}
	return prepareRows[int32](s, m)
}

func prepareRows[Index int32 | int64](s *Rows, m *Machine) func() {
	switch s.Type {
	case kernel.F32:
		return newRowJob[Index, float32](s, m).run
	case kernel.F64:
		return newRowJob[Index, float64](s, m).run
	case kernel.I32:
		return newRowJob[Index, int32](s, m).run
	case kernel.I64:
		return newRowJob[Index, int64](s, m).run
	}
	return newRowJob[Index, byte](s, m).run
}

type rowElement interface {
	float32 | float64 | int32 | int64 | byte
}

// rowJob is a [Rows] on one machine.
type rowJob[Index int32 | int64, T rowElement] struct {
	*Rows
	machine *Machine
	tasks   int

	indices     []Index
	table, list []T
}

func newRowJob[Index int32 | int64, T rowElement](s *Rows, m *Machine) *rowJob[Index, T] {
	rowBytes := s.Inner * s.Size
	bytes := s.Outer * s.Count * rowBytes
	if s.Scatter && s.Outer == 1 && s.Inner <= shortRow {
		bytes = 0 // skipping another task's row would cost as much as adding it
	}
	if s.Clear {
		bytes += s.Outer * s.Limit * rowBytes
	}
	return &rowJob[Index, T]{Rows: s, machine: m, tasks: min(max(bytes/leastRowTaskBytes, 1), m.team.Size())}
}

func (j *rowJob[Index, T]) run() {
	m := j.machine
	// The indices must be in range even when there is nothing to move.
	j.indices = unsafe.Slice((*Index)(m.pointer(j.Indices)), j.Count)
	for _, index := range j.indices {
		if uint64(index) >= uint64(j.Limit) {
			m.fail(RangeError{Index: int64(index), Limit: int64(j.Limit)})
			return
		}
	}
	j.table = unsafe.Slice((*T)(m.pointer(j.Table)), j.Outer*j.Limit*j.Inner)
	j.list = unsafe.Slice((*T)(m.pointer(j.List)), j.Outer*j.Count*j.Inner)
	if len(j.table) > 0 {
		m.team.For(j.tasks, j)
	}
}

// Do implements [pool.Job].
func (j *rowJob[Index, T]) Do(task, _ int) {
	perBlock := j.Count // the rows written for each position of the outer axis
	if j.Scatter {
		perBlock = j.Limit
	}
	share := (j.Outer*perBlock + j.tasks - 1) / j.tasks
	end := min((task+1)*share, j.Outer*perBlock)
	for row := task * share; row < end; {
		block, first := row/perBlock, row%perBlock
		count := min(perBlock-first, end-row)
		table := j.table[block*j.Limit*j.Inner:]
		list := j.list[block*j.Count*j.Inner:]
		if j.Scatter {
			j.scatter(table[first*j.Inner:][:count*j.Inner], list, first, count)
		} else {
			j.gather(list[first*j.Inner:], table, j.indices[first:][:count])
		}
		row += count
	}
}

func (j *rowJob[Index, T]) gather(list, table []T, indices []Index) {
	switch j.Inner {
	case 1:
		gatherShort[[1]T](list, table, indices)
	case 2:
		gatherShort[[2]T](list, table, indices)
	case 3:
		gatherShort[[3]T](list, table, indices)
	case 4:
		gatherShort[[4]T](list, table, indices)
	default:
		for i, index := range indices {
			copy(list[i*j.Inner:][:j.Inner], table[int(index)*j.Inner:])
		}
	}
}

// gatherShort moves each row as one array, with no loop and no call.
func gatherShort[Row any, T rowElement, Index int32 | int64](list, table []T, indices []Index) {
	to := unsafe.Slice((*Row)(unsafe.Pointer(&list[0])), len(indices))
	var row Row
	for i, index := range indices {
		to[i] = *(*Row)(unsafe.Add(unsafe.Pointer(&table[0]), uintptr(index)*unsafe.Sizeof(row)))
	}
}

// scatter adds to so many rows of a table, the first of which has the given index.
func (j *rowJob[Index, T]) scatter(rows, list []T, first, count int) {
	if j.Clear {
		clear(rows)
	}
	width := j.Inner
	if j.Replace {
		replaceRows(rows, list, j.indices, first, count, width)
		return
	}
	if width <= shortRow {
		scatterShort(rows, list, j.indices, first, count, width)
		return
	}
	for i, index := range j.indices {
		if row := int(index) - first; uint(row) < uint(count) {
			to := unsafe.Pointer(&rows[row*width])
			j.Add(to, to, unsafe.Pointer(&list[i*width]), nil, &j.Layout, 1, width)
		}
	}
}

// replaceRows copies each run of consecutive indices at once.
func replaceRows[T rowElement, Index int32 | int64](rows, list []T, indices []Index, first, count, width int) {
	for start, end := 0, 0; start < len(indices); start = end {
		end = start + 1
		for end < len(indices) && indices[end] == indices[end-1]+1 {
			end++
		}
		row := int(indices[start]) - first
		low, high := max(row, 0), min(row+end-start, count)
		if low < high {
			copy(rows[low*width:high*width], list[(start+low-row)*width:])
		}
	}
}

func scatterShort[T rowElement, Index int32 | int64](rows, list []T, indices []Index, first, count, width int) {
	for i, index := range indices {
		row := int(index) - first
		if uint(row) >= uint(count) {
			continue
		}
		to, from := rows[row*width:][:width], list[i*width:][:width]
		switch width {
		case 4:
			to[3] += from[3]
			fallthrough
		case 3:
			to[2] += from[2]
			fallthrough
		case 2:
			to[1] += from[1]
		}
		to[0] += from[0]
	}
}
