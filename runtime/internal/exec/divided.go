package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/pool"
)

// Divided runs scans side by side, a task for each. They are linked for one
// thread, and write different elements. Each has its own part of the scratch.
type Divided struct{ Parts []*Scan }

// Needs implements [Step].
func (s *Divided) Needs() (needs Needs) {
	for _, part := range s.Parts {
		needs.Scratch += pages(part.Needs().Scratch)
	}
	return needs
}

type dividedJob struct {
	machine *Machine
	parts   []*Machine // each has one step, and shares the buffers
}

func (s *Divided) prepare(m *Machine) func() {
	job := &dividedJob{machine: m}
	offset := 0
	for _, part := range s.Parts {
		alone := &Machine{Buffers: m.Buffers, team: pool.New(1), scratch: unsafe.Add(m.scratch, offset)}
		alone.steps = []func(){part.prepare(alone)}
		job.parts = append(job.parts, alone)
		offset += pages(part.Needs().Scratch)
	}
	return func() { m.team.For(len(job.parts), job) }
}

// Do runs one scan.
func (j *dividedJob) Do(task, _ int) {
	part := j.parts[task]
	part.Done = j.machine.Done
	if part.Run() != nil {
		j.machine.fail(*part.fault)
	}
}
