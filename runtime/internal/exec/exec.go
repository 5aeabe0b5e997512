// Package exec runs a linked program. Plans are immutable, and all that changes
// during a run is in a [Machine].
//
// Nothing here checks a bound. That is safe on three conditions:
//   - package check has accepted the code from which the plans were made;
//   - each of a machine's buffers points at memory of the length and alignment that
//     the code declares, which the pointer itself keeps alive;
//   - the tasks of a step write disjoint elements, and use only their own worker's
//     part of the working memory.
package exec

import (
	"cmp"
	"fmt"
	"sync"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// Step is a planned kernel launch.
type Step interface {
	// Needs reports the working memory of the step.
	Needs() Needs
	// prepare returns the step's work on one machine.
	prepare(m *Machine) func()
}

// Needs is an amount of working memory. Steps run one at a time and share it.
type Needs struct {
	Scratch   int // bytes for all workers together
	Registers int // bytes for each worker
	Places    int // pointers for each worker
}

// Union is enough memory for either need.
func (n Needs) Union(o Needs) Needs {
	return Needs{max(n.Scratch, o.Scratch), max(n.Registers, o.Registers), max(n.Places, o.Places)}
}

// Bytes is the size of the block that a machine with so many workers needs.
func (n Needs) Bytes(workers int) int { return pages(n.Scratch) + workers*pages(n.Registers) }

// pages rounds up to whole pages, so that one core's prefetcher does not take
// another's lines.
func pages(bytes int) int { return (bytes + 4095) &^ 4095 }

// Address is a position in a buffer.
type Address struct{ Buffer, Bytes int }

// Machine is the state of one run of a program.
type Machine struct {
	// Buffers holds the start of every buffer. It may change between runs.
	Buffers []unsafe.Pointer
	// Done, once it is closed, ends a run early and without an error. It may be nil.
	Done <-chan struct{}

	team    *pool.Team
	scratch unsafe.Pointer
	workers []worker
	steps   []func()

	mutex sync.Mutex // guards fault
	fault *RangeError
}

type worker struct {
	registers unsafe.Pointer
	places    []unsafe.Pointer
	at        position // of the stack that it is running
	_         [64]byte // keeps that off the next worker's cache lines
}

// NewMachine prepares steps to run on a team. The working memory is aligned to
// 64 bytes and has room for their needs.
func NewMachine(steps []Step, needs Needs, buffers []unsafe.Pointer, team *pool.Team, memory []byte) *Machine {
	m := &Machine{Buffers: buffers, team: team, scratch: unsafe.Pointer(unsafe.SliceData(memory))}
	memory = memory[pages(needs.Scratch):]
	for range team.Size() {
		const padding = 16 // keeps workers' pointers on cache lines of their own
		m.workers = append(m.workers, worker{
			registers: unsafe.Pointer(unsafe.SliceData(memory)),
			places:    make([]unsafe.Pointer, needs.Places+padding),
		})
		memory = memory[pages(needs.Registers):]
	}
	for _, s := range steps {
		m.steps = append(m.steps, s.prepare(m))
	}
	return m
}

// Run runs the steps in order, and stops after one that meets a bad index.
func (m *Machine) Run() error { return m.Watch(nil) }

// Watch is Run, and calls done, unless it is nil, after each step.
func (m *Machine) Watch(done func(step int)) error {
	m.team.Begin()
	defer m.team.End()
	m.fault = nil
	for i, step := range m.steps {
		if m.isCancelled() {
			break
		}
		step()
		if m.fault != nil {
			return m.fault
		}
		if done != nil {
			done(i)
		}
	}
	return nil
}

func (m *Machine) isCancelled() bool {
	if m.Done == nil {
		return false
	}
	select {
	case <-m.Done:
		return true
	default:
		return false
	}
}

func (m *Machine) pointer(a Address) unsafe.Pointer { return unsafe.Add(m.Buffers[a.Buffer], a.Bytes) }

// RangeError reports an index outside [0, Limit).
type RangeError struct {
	Index, Limit int64
	Message      string // if not empty, it replaces the usual text
}

func (e *RangeError) Error() string {
	if e.Message != "" {
		return e.Message
	}
	return fmt.Sprintf("index %d is out of range: it must be at least 0 and less than %d", e.Index, e.Limit)
}

// OutOfRange lets packages that cannot import this one read the error. It is not ok
// if there is a message, which says all there is to say.
func (e *RangeError) OutOfRange() (index, limit int64, ok bool) {
	return e.Index, e.Limit, e.Message == ""
}

// fail records a bad index. It keeps the least of several, so that the message
// does not depend on which worker came first.
func (m *Machine) fail(e RangeError) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	if m.fault == nil || e.precedes(m.fault) {
		m.fault = &e
	}
}

func (e *RangeError) precedes(o *RangeError) bool {
	return cmp.Or(cmp.Compare(e.Index, o.Index), cmp.Compare(e.Limit, o.Limit), cmp.Compare(e.Message, o.Message)) < 0
}
