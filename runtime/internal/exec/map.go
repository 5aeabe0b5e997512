package exec

import (
	"slices"
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// Map runs each of some bodies on each of Count matrices, a task for each pair. Each
// worker has a machine of its own for each body, whose memory is that worker's part of
// the scratch. What a task computes does not depend on who runs it.
type Map struct {
	Count   int
	Windows []Windows // for each port of a body
	Bodies  []*Body
	Workers int
}

// Windows locates the matrices of a batch. The strides are in bytes.
type Windows struct {
	Address
	Batch []dims.Axis
}

// Body is a program that a step holds.
type Body struct {
	Steps      []Step
	Needs      Needs
	ArenaBytes int
	Buffers    []BodyBuffer
	// Ports has the buffer for each of the map's windows. With a fallback there is one
	// more, for the bool that says whether the results are right.
	Ports    []int
	Fallback *Body
}

// BodyBuffer is a constant, if it has data, and otherwise lies in the arena until a task moves it.
type BodyBuffer struct {
	Data   []byte
	Offset int
}

// workerBytes is the memory for any one body. Its last cache line holds the bool.
func (s *Map) workerBytes() int {
	const cacheLine = 64
	bytes := 0
	for _, b := range s.Bodies {
		for ; b != nil; b = b.Fallback {
			bytes = max(bytes, pages(b.ArenaBytes)+b.Needs.Bytes(1))
		}
	}
	return pages(bytes + cacheLine)
}

// Needs implements [Step].
func (s *Map) Needs() Needs { return Needs{Scratch: s.Workers * s.workerBytes()} }

type mapJob struct {
	*Map
	machine  *Machine
	machines [][]*bodyMachine // for each worker, and each body
}

type bodyMachine struct {
	*Machine
	body     *Body
	isRight  *bool
	fallback *bodyMachine
}

func (s *Map) prepare(m *Machine) func() {
	job := &mapJob{Map: s, machine: m, machines: make([][]*bodyMachine, m.team.Size())}
	bytes := s.workerBytes()
	for worker := range job.machines {
		memory := unsafe.Slice((*byte)(unsafe.Add(m.scratch, worker*bytes)), bytes)
		for _, b := range s.Bodies {
			inner := b.newMachine(memory)
			if b.Fallback != nil {
				inner.fallback = b.Fallback.newMachine(memory)
				inner.isRight = (*bool)(unsafe.Pointer(&memory[bytes-1]))
				inner.Buffers[b.Ports[len(s.Windows)]] = unsafe.Pointer(inner.isRight)
			}
			job.machines[worker] = append(job.machines[worker], inner)
		}
	}
	return func() { m.team.For(s.Count*len(s.Bodies), job) }
}

func (b *Body) newMachine(memory []byte) *bodyMachine {
	return &bodyMachine{Machine: b.machineOn(pool.New(1), memory), body: b}
}

// machineOn prepares the body to run on a team, in memory that begins with its arena.
func (b *Body) machineOn(team *pool.Team, memory []byte) *Machine {
	buffers := make([]unsafe.Pointer, len(b.Buffers))
	for i, buffer := range b.Buffers {
		if len(buffer.Data) > 0 {
			buffers[i] = unsafe.Pointer(&buffer.Data[0])
		} else {
			buffers[i] = unsafe.Pointer(&memory[buffer.Offset])
		}
	}
	return NewMachine(b.Steps, b.Needs, buffers, team, memory[pages(b.ArenaBytes):])
}

// Do runs one body on one matrix.
func (j *mapJob) Do(task, worker int) {
	matrix := task / len(j.Bodies)
	inner := j.machines[worker][task%len(j.Bodies)]
	j.run(inner, matrix)
	if inner.fallback != nil && !*inner.isRight {
		j.run(inner.fallback, matrix)
	}
}

func (j *mapJob) run(inner *bodyMachine, matrix int) {
	ports := inner.body.Ports[:len(j.Windows)]
	for i, w := range j.Windows {
		offset, rest := 0, matrix
		for _, axis := range slices.Backward(w.Batch) {
			offset += rest % axis.Len * axis.Stride
			rest /= axis.Len
		}
		inner.Buffers[ports[i]] = unsafe.Add(j.machine.pointer(w.Address), offset)
	}
	inner.Done = j.machine.Done
	if inner.Run() != nil {
		j.machine.fail(*inner.fault)
	}
	// An idle machine must not keep the caller's tensors alive.
	for _, buffer := range ports {
		inner.Buffers[buffer] = nil
	}
}
