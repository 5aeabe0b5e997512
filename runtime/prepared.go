package runtime

import (
	"errors"
	"fmt"
	"slices"
	"unsafe"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/runtime/internal/link"
)

// Prepared is a program together with its weights, and with all that has been
// computed from them alone. Its Run and Bind take only the inputs before the
// weights, and every instance shares the prepared memory.
type Prepared struct {
	*Program

	derivation *Program // from the weights to the code's last inputs
	// weights and derived hold the elements of the derivation's inputs and outputs.
	weights, derived [][]byte
	sources          [][]byte // the weights that anything is prepared from, in pieces of at most hashedBytes
	threads          int
}

// Prepare links code whose last inputs are the weights, and then the outputs of
// the derivation, which takes the weights. It runs the derivation, and packs for
// the kernels those operands that are constants, weights or derived from them.
func Prepare(derivation, code *Code, weights []*tensor.Dense, o Options) (*Prepared, error) {
	first, err := Link(derivation, o)
	if err != nil {
		return nil, err
	}
	program, err := linkWith(code, o, &link.Prepared{Inputs: len(weights) + len(first.outputs)})
	if err != nil {
		return nil, err
	}
	p := &Prepared{Program: program, derivation: first, threads: o.Threads}
	if p.weights, err = first.inputData(weights, false); err != nil {
		return nil, err
	}
	if err := p.fixInputs(); err != nil {
		return nil, err
	}
	p.findSources()
	if err := p.Refresh(); err != nil {
		return nil, err
	}
	return p, nil
}

// fixInputs allocates the prepared memory, and takes the inputs that lie in it or
// in the weights off the program's list.
func (p *Prepared) fixInputs() error {
	given := slices.Concat(p.derivation.inputs, p.derivation.outputs)
	free := len(p.inputs) - len(given)
	fits := func(a, b port) bool { return a.dtype == b.dtype && a.bytes() == b.bytes() && a.twin < 0 && b.twin < 0 }
	if !slices.EqualFunc(given, p.inputs[free:], fits) {
		return errors.New("link: the code's last inputs are not the weights and what is derived from them")
	}
	starts := make([]int, len(p.derivation.outputs))
	size := p.executable.PreparedBytes
	for i, out := range p.derivation.outputs {
		starts[i] = size
		size += (out.bytes() + Alignment - 1) / Alignment * Alignment
	}
	if err := memlimit.Check("the prepared weights", int64(size)); err != nil {
		return err
	}
	block := newArena(size).Bytes()
	link.PreferHugePages(block)
	for i, out := range p.derivation.outputs {
		p.derived = append(p.derived, block[starts[i]:][:out.bytes()])
	}
	p.fixed = map[int]unsafe.Pointer{p.executable.PreparedBuffer: start(block)}
	for i, data := range slices.Concat(p.weights, p.derived) {
		p.fixed[p.inputs[free+i].buffer] = start(data)
	}
	p.inputs = p.inputs[:free]
	return nil
}

func start(data []byte) unsafe.Pointer { return unsafe.Pointer(unsafe.SliceData(data)) }

func (p *Prepared) findSources() {
	derivedFrom := map[int]bool{}
	for _, step := range p.derivation.code.Steps {
		reads, _ := Operands(step)
		for _, v := range reads {
			derivedFrom[v.Buffer] = true
		}
	}
	for i, data := range p.weights {
		inCode := p.code.Inputs[len(p.inputs)+i].Buffer
		if derivedFrom[p.derivation.inputs[i].buffer] || p.executable.PreparedFrom[inCode] {
			p.sources = slices.AppendSeq(p.sources, slices.Chunk(data, hashedBytes))
		}
	}
}

// Refresh prepares the weights again, in the same memory, after their elements
// have changed. The program must not be running.
func (p *Prepared) Refresh() error {
	if err := memlimit.Check("preparing the weights", int64(p.derivation.executable.WorkingBytes())); err != nil {
		return err
	}
	deriving := p.derivation.newMachine()
	for i, in := range p.derivation.inputs {
		deriving.Buffers[in.buffer] = start(p.weights[i])
	}
	for i, out := range p.derivation.outputs {
		deriving.Buffers[out.buffer] = start(p.derived[i])
	}
	if err := deriving.Run(); err != nil {
		return fmt.Errorf("preparing the weights: %w", err)
	}
	scratch := newBuffer(p.executable.PreparationBytes()).Bytes()
	return p.executable.NewPreparation(p.locate(nil), scratch).Run()
}
