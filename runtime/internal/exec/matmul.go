package exec

import (
	"github.com/rdcc/rdcc/runtime/internal/gemm"
)

// MatMul is a batch of matrix products.
type MatMul struct {
	Plan      *gemm.Plan
	A, B, Out Address
	// Epilogue, if not nil, runs on each finished block. Its grid has Rows rows
	// for each product.
	Epilogue *Loop
	Rows     int
	// Streams are what the epilogue and the next step will use.
	Streams []Stream
}

// Stream is a [gemm.Stream] at an address.
type Stream struct {
	Address
	Rows, RowStep, Length int
	Written               bool
	Ahead                 int
}

// Needs implements [Step].
func (p *MatMul) Needs() Needs {
	needs := Needs{Scratch: p.Plan.ScratchBytes()}
	if p.Epilogue != nil {
		needs = needs.Union(p.Epilogue.Needs())
	}
	return needs
}

func (p *MatMul) prepare(m *Machine) func() {
	call := p.Plan.NewCall()
	var finish gemm.Epilogue
	if p.Epilogue != nil {
		finish = &epilogue{p.Epilogue, p.Rows, m}
	}
	call.Streams = make([]gemm.Stream, len(p.Streams))
	return func() {
		for i, s := range p.Streams {
			call.Streams[i] = gemm.Stream{At: m.pointer(s.Address), Rows: s.Rows, RowStep: s.RowStep, Bytes: s.Length, Written: s.Written, Ahead: s.Ahead}
		}
		call.Run(m.team, m.pointer(p.A), m.pointer(p.B), m.pointer(p.Out), m.scratch, finish)
	}
}

type epilogue struct {
	loop    *Loop
	rows    int // of one product
	machine *Machine
}

// Block runs the epilogue on a block of one product.
func (e *epilogue) Block(worker, batch, row, rows, col, cols int) {
	l := e.loop
	for end := col + cols; col < end && rows > 0; col += l.TileCols {
		l.stack(e.machine, worker, tile{batch*e.rows + row, rows, col, min(l.TileCols, end-col), l.Cols})
	}
}

// Pack prepares the right operand of several products.
type Pack struct {
	Packer   gemm.Packer
	From, To Address
}

// Needs implements [Step].
func (*Pack) Needs() Needs { return Needs{} }

type packJob struct {
	*Pack
	machine *Machine
	workers []gemm.Workspace
}

func (p *Pack) prepare(m *Machine) func() {
	job := &packJob{p, m, make([]gemm.Workspace, m.team.Size())}
	return func() { m.team.For(p.Packer.Panels(), job) }
}

// Do packs one panel.
func (j *packJob) Do(panel, worker int) {
	j.Packer.Pack(&j.workers[worker], j.machine.pointer(j.To), j.machine.pointer(j.From), panel)
}
