package exec

import (
	"github.com/rdcc/rdcc/runtime/internal/window"
)

// Sliding is a convolution or a pooling.
type Sliding struct {
	Plan     window.Plan
	Operands []Address
	Epilogue *Loop // or nil
}

// Needs implements [Step].
func (s *Sliding) Needs() Needs {
	needs := Needs{Scratch: s.Plan.ScratchBytes()}
	if s.Epilogue != nil {
		needs = needs.Union(s.Epilogue.Needs())
	}
	return needs
}

func (s *Sliding) prepare(m *Machine) func() {
	state := &window.State{Team: m.team, Scratch: m.scratch}
	if s.Epilogue != nil {
		state.Epilogue = &epilogue{loop: s.Epilogue, machine: m}
	}
	run := s.Plan.Prepare(state)
	return func() {
		for i, a := range s.Operands {
			state.Operands[i] = m.pointer(a)
		}
		run()
	}
}
