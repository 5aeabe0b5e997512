package runtime

import (
	"slices"
	"sync"
	"unsafe"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/link"
)

// Program is linked code. It is immutable and safe to share between goroutines.
type Program struct {
	executable *link.Executable
	code       *Code

	inputs, outputs []port
	// The buffer table: each buffer's Storage, and its offset, in units of
	// Alignment, into the arena or the constants.
	storage, offsets *memory.Buffer
	constants        *memory.Buffer

	idle sync.Pool // of *exec.Machine, for Run
}

func newBuffer(bytes int) *memory.Buffer {
	// A spare line keeps the address of an empty last buffer inside the block.
	return memory.NewBufferBytes(memory.NewGoAllocator().Allocate(bytes + Alignment))
}

// newArena gives a large arena whole huge pages. What is cut off is never touched.
func newArena(bytes int) *memory.Buffer {
	if bytes < link.LeastHugeBytes {
		return newBuffer(bytes)
	}
	bytes = ints.RoundUp(bytes+Alignment, link.HugePageBytes)
	block := make([]byte, bytes+link.HugePageBytes)
	return memory.NewBufferBytes(block[link.ToBoundary(block, link.HugePageBytes):][:bytes])
}

func int32s(b *memory.Buffer) []int32 { return arrow.Int32Traits.CastFromBytes(b.Bytes()) }

func newProgram(code *Code, e *link.Executable) *Program {
	p := &Program{executable: e, code: code}
	p.fillTable(e.Buffers, e.ConstantBytes)
	p.inputs, p.outputs = linkPorts(code)
	return p
}

func (p *Program) fillTable(buffers []ir.Buffer, constantBytes int) {
	column := func() *memory.Buffer {
		return memory.NewBufferBytes(memory.NewGoAllocator().Allocate(arrow.Int32Traits.BytesRequired(len(buffers))))
	}
	p.storage, p.offsets, p.constants = column(), column(), newBuffer(constantBytes)
	storage, offsets := int32s(p.storage), int32s(p.offsets)
	for i, b := range buffers {
		storage[i] = int32(b.Storage)
		if b.Storage == ir.Constant {
			copy(p.constants.Bytes()[b.Offset:], b.Data)
		}
		if b.Storage == ir.Constant || b.Storage == ir.Temporary && b.Len > 0 {
			offsets[i] = int32(b.Offset / Alignment)
		}
	}
}

// Kernels returns the name of the program's kernel set.
func (p *Program) Kernels() string { return string(p.executable.Set) }

// Code returns the code from which the program was linked.
func (p *Program) Code() *Code { return p.code }

// newMachine allocates an arena and locates every buffer but the external ones.
func (p *Program) newMachine() *exec.Machine {
	arena := newArena(p.executable.WorkingBytes()).Bytes()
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
	return p.executable.NewMachine(buffers, arena)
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
	for _, block := range data {
		link.PreferHugePages(block)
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
