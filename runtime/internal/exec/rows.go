package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// Rows pairs each row of a list, of shape [Outer, Count, Inner], with the row
// of a table, of shape [Outer, Limit, Inner], that its index names.
type Rows struct {
	Table, Indices, List       Address
	Outer, Limit, Count, Inner int
	Size                       int  // bytes in an element
	Wide                       bool // the indices are int64, not int32
	// Scatter applies Kernel to the table and the list. Otherwise Kernel copies
	// from the table to the list.
	Scatter bool
	Clear   bool // the table starts as zeros
	Kernel  kernel.Func
	Layout  kernel.Layout
}

// Needs implements [Step].
func (*Rows) Needs() Needs { return Needs{} }

func (s *Rows) prepare(m *Machine) func() { return func() { s.run(m) } }

func (s *Rows) run(m *Machine) {
	table, list := m.pointer(s.Table), m.pointer(s.List)
	rowBytes := s.Inner * s.Size
	if s.Clear {
		clear(unsafe.Slice((*byte)(table), s.Outer*s.Limit*rowBytes))
	}
	// The indices must be in range even when there is nothing to move.
	empty, passes := s.Outer == 0 || s.Inner == 0, s.Outer
	if empty || s.Count == 0 {
		passes = 1
	}
	for o := range passes {
		for j := range s.Count {
			index := s.index(m, j)
			if index < 0 || index >= int64(s.Limit) {
				m.fail(RangeError{Index: index, Limit: int64(s.Limit)})
				return
			}
			if empty {
				continue
			}
			inTable := unsafe.Add(table, (o*s.Limit+int(index))*rowBytes)
			inList := unsafe.Add(list, (o*s.Count+j)*rowBytes)
			if s.Scatter {
				s.Kernel(inTable, inTable, inList, nil, &s.Layout, 1, s.Inner)
			} else {
				s.Kernel(inList, inTable, nil, nil, &s.Layout, 1, s.Inner)
			}
		}
	}
}

func (s *Rows) index(m *Machine, j int) int64 {
	if s.Wide {
		return *(*int64)(unsafe.Add(m.pointer(s.Indices), 8*j))
	}
	return int64(*(*int32)(unsafe.Add(m.pointer(s.Indices), 4*j)))
}
