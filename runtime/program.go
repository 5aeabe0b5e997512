package runtime

import (
	"cmp"
	"context"
	"slices"
	"sync"
	"unsafe"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/link"
)

// Program is linked code. It is immutable and safe to share between goroutines.
type Program struct {
	executable *link.Executable
	code       *Code

	inputs, outputs []port
	table           bufferTable

	fixed map[int]unsafe.Pointer // the buffers of a [Prepared] program that no run changes

	idle sync.Pool // of *exec.Machine, for Run
}

func newProgram(code *Code, e *link.Executable) (*Program, error) {
	if err := memlimit.Check("the program's constants", int64(e.ConstantBytes)); err != nil {
		return nil, err
	}
	p := &Program{executable: e, code: code, table: newBufferTable(e)}
	p.inputs, p.outputs = linkPorts(code)
	return p, nil
}

// Kernels returns the name of the program's kernel set.
func (p *Program) Kernels() string { return string(p.executable.Set) }

// Code returns the code from which the program was linked.
func (p *Program) Code() *Code { return p.code }

// newMachine allocates an arena. The ports' buffers are left to the caller.
func (p *Program) newMachine() *exec.Machine {
	arena := newArena(p.executable.WorkingBytes()).Bytes()
	return p.executable.NewMachine(p.locate(arena), arena)
}

// locate returns the start of each constant, each fixed buffer and, given an arena, each temporary.
func (p *Program) locate(arena []byte) []unsafe.Pointer {
	buffers := p.table.locate(arena)
	for b, data := range p.fixed {
		buffers[b] = data
	}
	return buffers
}

// checkMemory refuses a run that cannot fit, because Go ends the process when an
// allocation fails. A run needs new outputs, and perhaps a new arena.
func (p *Program) checkMemory(needsArena bool) error {
	var bytes int64
	for _, out := range p.outputs {
		if out.twin < 0 {
			bytes += int64(out.bytes())
		}
	}
	if !needsArena {
		return memlimit.Check("the program's outputs", bytes)
	}
	return memlimit.Check("the program's working memory and outputs", bytes+int64(p.executable.WorkingBytes()))
}

// Run runs the program once and returns new tensors, except that an output
// which updates an input in place is that input. It copies any other input that
// is not contiguous. Several goroutines may call it at once.
func (p *Program) Run(inputs ...*tensor.Dense) ([]*tensor.Dense, error) {
	return p.RunContext(context.Background(), inputs...)
}

// RunContext is [Program.Run], but stops with the context's error once that is
// done. It looks before each step, and before each round of a [Scan].
func (p *Program) RunContext(ctx context.Context, inputs ...*tensor.Dense) ([]*tensor.Dense, error) {
	data, err := p.inputData(inputs, true)
	if err != nil {
		return nil, err
	}
	m, reused := p.idle.Get().(*exec.Machine)
	if err := p.checkMemory(!reused); err != nil {
		return nil, err
	}
	if !reused {
		m = p.newMachine()
	}
	outputs := p.attach(m, inputs, data)
	err = runUntilDone(ctx, m)
	for _, port := range slices.Concat(p.inputs, p.outputs) {
		m.Buffers[port.buffer] = nil // an idle machine must not keep tensors alive
	}
	p.idle.Put(m)
	if err != nil {
		return nil, err
	}
	return outputs, nil
}

func runUntilDone(ctx context.Context, m *exec.Machine) error {
	m.Done = ctx.Done()
	err := m.Run()
	m.Done = nil
	// What follows a cancelled loop may fail on its unfinished results, so the context comes first.
	return cmp.Or(ctx.Err(), err)
}

// Instance is a program bound to its tensors, with an arena of its own. One
// goroutine may use it at a time.
type Instance struct {
	program *Program
	machine *exec.Machine
	inputs  [][]byte // the memory of the bound tensors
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
	if err := p.checkMemory(true); err != nil {
		return nil, err
	}
	for _, block := range data {
		link.PreferHugePages(block)
	}
	m := p.newMachine()
	return &Instance{p, m, data, p.attach(m, inputs, data)}, nil
}

// attach points a machine at the inputs and at new outputs, which it returns.
func (p *Program) attach(m *exec.Machine, inputs []*tensor.Dense, data [][]byte) []*tensor.Dense {
	for i, in := range p.inputs {
		m.Buffers[in.buffer] = start(data[i])
	}
	outputs := make([]*tensor.Dense, len(p.outputs))
	for i, out := range p.outputs {
		if out.twin >= 0 {
			outputs[i] = inputs[out.twin]
			continue
		}
		outputs[i] = out.newTensor()
		m.Buffers[out.buffer] = start(outputs[i].Raw)
	}
	return outputs
}

// Run runs the program on the inputs' current values, and allocates nothing.
// It fails only on an index out of range, and the outputs are then unfinished.
func (i *Instance) Run() error { return i.machine.Run() }

// RunContext is [Instance.Run], but stops as [Program.RunContext] does. The outputs are then unfinished.
func (i *Instance) RunContext(ctx context.Context) error { return runUntilDone(ctx, i.machine) }

// Outputs returns the tensors that every run overwrites. An output that updates
// an input in place is that input.
func (i *Instance) Outputs() []*tensor.Dense { return i.outputs }
