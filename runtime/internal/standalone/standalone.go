// Package standalone is what an emitted Go package has in place of package
// runtime: it links and runs programs on plain byte slices, with the standard
// library alone. Nothing here is called by rdcc itself. The emitter copies it,
// with the packages that it imports.
package standalone

import (
	"sync"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/link"
)

// Routine is a program that is linked when it is first called.
type Routine struct {
	Code      func() *ir.Code
	Rows      int
	Ports     []int    // the buffers of the arguments and results
	Variables [][2]int // a buffer, and the number of its variable

	once       sync.Once
	executable *link.Executable
	constants  []byte
	err        error

	mutex sync.Mutex // guards idle
	idle  []*exec.Machine
}

func (r *Routine) link() {
	r.executable, r.err = link.Link(r.Code(), "", 0, nil)
	if r.err != nil {
		return
	}
	r.constants = Allocate(r.executable.ConstantBytes)
	for _, b := range r.executable.Buffers {
		if b.Storage == ir.Constant {
			copy(r.constants[b.Offset:], b.Data)
		}
	}
}

// Allocate returns aligned zeros, with a spare cache line at the end.
func Allocate(bytes int) []byte {
	block := make([]byte, bytes+2*ir.Alignment)
	return block[-uintptr(unsafe.Pointer(&block[0]))%ir.Alignment:]
}

// take returns a machine that nothing else is using.
func (r *Routine) take() *exec.Machine {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	if last := len(r.idle) - 1; last >= 0 {
		m := r.idle[last]
		r.idle = r.idle[:last]
		return m
	}
	arena := Allocate(r.executable.WorkingBytes())
	pointers := make([]unsafe.Pointer, len(r.executable.Buffers))
	for i, b := range r.executable.Buffers {
		switch {
		case b.Storage == ir.Constant:
			pointers[i] = unsafe.Pointer(&r.constants[b.Offset])
		case b.Storage == ir.Temporary && b.Len > 0:
			pointers[i] = unsafe.Pointer(&arena[b.Offset])
		}
	}
	return r.executable.NewMachine(pointers, arena)
}

func (r *Routine) giveBack(m *exec.Machine) {
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.idle = append(r.idle, m)
}

// Call runs the routine on its number of rows, from the given one on. Each of the
// caller's tensors comes as its bytes, and has total rows.
func (r *Routine) Call(variables [][]byte, first, total int, tensors ...[]byte) error {
	r.once.Do(r.link)
	if r.err != nil {
		return r.err
	}
	m := r.take()
	defer r.giveBack(m)
	for _, v := range r.Variables {
		m.Buffers[v[0]] = unsafe.Pointer(unsafe.SliceData(variables[v[1]]))
	}
	for i, buffer := range r.Ports {
		rowBytes := len(tensors[i]) / total
		m.Buffers[buffer] = unsafe.Pointer(unsafe.SliceData(tensors[i][first*rowBytes:]))
	}
	err := m.Run()
	for _, buffer := range r.Ports {
		m.Buffers[buffer] = nil // an idle machine must not keep the caller's memory alive
	}
	return err
}

// CallRows covers the rows with the largest batches that fit.
func CallRows(routines []*Routine, variables [][]byte, rows int, tensors ...[]byte) error {
	first := 0
	for _, r := range routines {
		for ; first+r.Rows <= rows; first += r.Rows {
			if err := r.Call(variables, first, rows, tensors...); err != nil {
				return err
			}
		}
	}
	return nil
}

// Cast gives a slice's memory another element type.
func Cast[To, From any](s []From) []To {
	var to To
	var from From
	return unsafe.Slice((*To)(unsafe.Pointer(unsafe.SliceData(s))), len(s)*int(unsafe.Sizeof(from))/int(unsafe.Sizeof(to)))
}
