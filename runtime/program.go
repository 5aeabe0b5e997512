package runtime

import (
	"fmt"
	"slices"
	"sync"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// Program is linked code. It is immutable and safe to share between goroutines.
type Program struct {
	code    *Code
	set     isa.Set
	threads int
	steps   []exec.Step
	sources []int // the step of the code that each comes from
	needs   exec.Needs

	inputs, outputs []port
	// The buffer table: each buffer's Storage, and its offset, in units of
	// Alignment, into the arena or the constants.
	storage, offsets *memory.Buffer
	constants        *memory.Buffer
	arenaBytes       int

	idle sync.Pool // of *exec.Machine, for Run
}

func newBuffer(bytes int) *memory.Buffer {
	// A spare line keeps the address of an empty last buffer inside the block.
	return memory.NewBufferBytes(memory.NewGoAllocator().Allocate(bytes + Alignment))
}

func int32s(b *memory.Buffer) []int32 { return arrow.Int32Traits.CastFromBytes(b.Bytes()) }

func (k *linker) program() (*Program, error) {
	p := &Program{code: k.Code, set: k.set, threads: k.threads, steps: k.steps, sources: k.sources}
	for _, s := range k.steps {
		p.needs = p.needs.Union(s.Needs())
	}
	partials := roundUp(k.ArenaBytes, Alignment)
	packed := partials + k.mostPartialBytes
	p.arenaBytes = packed + k.packedBytes
	buffers := append(slices.Clone(k.Buffers),
		Buffer{Storage: Constant, Data: k.scalars},
		Buffer{Storage: Temporary, Offset: partials, Len: k.mostPartialBytes},
		Buffer{Storage: Temporary, Offset: packed, Len: k.packedBytes})
	constantBytes := 0
	for i, b := range buffers {
		if b.Storage == Constant {
			buffers[i].Offset, constantBytes = constantBytes, constantBytes+roundUp(len(b.Data), Alignment)
		}
	}
	if bytes := max(p.workingBytes(), constantBytes); bytes > maxArenaBytes {
		return nil, fmt.Errorf("link: the program needs %d bytes of working memory, and the limit is %d", bytes, maxArenaBytes)
	}
	p.fillTable(buffers, constantBytes)
	p.inputs, p.outputs = k.linkPorts()
	return p, nil
}

func (p *Program) fillTable(buffers []Buffer, constantBytes int) {
	column := func() *memory.Buffer {
		return memory.NewBufferBytes(memory.NewGoAllocator().Allocate(arrow.Int32Traits.BytesRequired(len(buffers))))
	}
	p.storage, p.offsets, p.constants = column(), column(), newBuffer(constantBytes)
	storage, offsets := int32s(p.storage), int32s(p.offsets)
	for i, b := range buffers {
		storage[i] = int32(b.Storage)
		if b.Storage == Constant {
			copy(p.constants.Bytes()[b.Offset:], b.Data)
		}
		if b.Storage == Constant || b.Storage == Temporary && b.Len > 0 {
			offsets[i] = int32(b.Offset / Alignment)
		}
	}
}

func (p *Program) workingBytes() int { return p.arenaBytes + p.needs.Bytes(p.threads) }

// Kernels returns the name of the program's kernel set.
func (p *Program) Kernels() string { return string(p.set) }

// Code returns the code from which the program was linked.
func (p *Program) Code() *Code { return p.code }

// newMachine allocates an arena and locates every buffer but the external ones.
func (p *Program) newMachine() *exec.Machine {
	arena := newBuffer(p.workingBytes()).Bytes()
	storage, offsets := int32s(p.storage), int32s(p.offsets)
	buffers := make([]unsafe.Pointer, len(storage))
	for i, s := range storage {
		switch at := int(offsets[i]) * Alignment; Storage(s) {
		case Temporary:
			buffers[i] = unsafe.Pointer(&arena[at])
		case Constant:
			buffers[i] = unsafe.Pointer(&p.constants.Bytes()[at])
		}
	}
	return exec.NewMachine(p.steps, p.needs, buffers, pool.New(p.threads), arena[p.arenaBytes:])
}

// Run runs the program once and returns new tensors, except that an output
// which updates an input in place is that input. It copies any other input that
// is not contiguous. Several goroutines may call it at once.
func (p *Program) Run(inputs ...*tensor.Dense) ([]*tensor.Dense, error) {
	data, err := p.inputData(inputs, true)
	if err != nil {
		return nil, err
	}
	m, ok := p.idle.Get().(*exec.Machine)
	if !ok {
		m = p.newMachine()
	}
	outputs := p.attach(m, inputs, data)
	err = m.Run()
	for _, port := range slices.Concat(p.inputs, p.outputs) {
		m.Buffers[port.buffer] = nil // an idle machine must not keep tensors alive
	}
	p.idle.Put(m)
	if err != nil {
		return nil, err
	}
	return outputs, nil
}

// Instance is a program bound to its tensors, with an arena of its own. One
// goroutine may use it at a time.
type Instance struct {
	program *Program
	machine *exec.Machine
	outputs []*tensor.Dense
}

// Bind ties the program to input tensors, whose memory it shares: write new
// values into them between runs. Each must be contiguous and have exactly its
// port's type and shape.
func (p *Program) Bind(inputs ...*tensor.Dense) (*Instance, error) {
	data, err := p.inputData(inputs, false)
	if err != nil {
		return nil, err
	}
	m := p.newMachine()
	return &Instance{p, m, p.attach(m, inputs, data)}, nil
}

// attach points a machine at the inputs and at new outputs, which it returns.
func (p *Program) attach(m *exec.Machine, inputs []*tensor.Dense, data [][]byte) []*tensor.Dense {
	for i, in := range p.inputs {
		m.Buffers[in.buffer] = unsafe.Pointer(unsafe.SliceData(data[i]))
	}
	outputs := make([]*tensor.Dense, len(p.outputs))
	for i, out := range p.outputs {
		if out.twin >= 0 {
			outputs[i] = inputs[out.twin]
			continue
		}
		outputs[i] = out.newTensor()
		m.Buffers[out.buffer] = unsafe.Pointer(unsafe.SliceData(outputs[i].Raw))
	}
	return outputs
}

// Run runs the program on the inputs' current values, and allocates nothing.
// It fails only on an index out of range, and the outputs are then unfinished.
func (i *Instance) Run() error { return i.machine.Run() }

// Outputs returns the tensors that every run overwrites. An output that updates
// an input in place is that input.
func (i *Instance) Outputs() []*tensor.Dense { return i.outputs }
