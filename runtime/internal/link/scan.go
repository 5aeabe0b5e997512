package link

import (
	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// scan links the body as a program whose invariants are fixed. What that program
// prepares once, such as a packed weight, is prepared before the first round.
func (k *linker) scan(s *ir.Scan) error {
	var request *Prepared
	if s.Rounds >= leastSharers || s.Rounds < 0 {
		request = &Prepared{Inputs: len(s.Invariants)}
	}
	inner := newLinker(&s.Body, k.set, k.threads, request)
	inner.repeats = request != nil
	inner.sums = findAccumulations(&s.Body)
	if err := inner.planSteps(); err != nil {
		return err
	}
	inner.findStreams()
	inner.compactLoops()
	body, err := inner.finishBody()
	if err != nil {
		return err
	}
	p := inner.preparation
	body.Needs = body.Needs.Union(needsOf(p.preparing))

	step := &exec.Scan{
		Rounds: s.Rounds, Reverse: s.Reverse, Conditional: s.Conditional, SkipsZeros: s.SkipsZeros,
		Body: body, Preparing: p.preparing, Workers: k.threads,
	}
	body.Buffers[p.PreparedBuffer].Offset = extendArena(body, p.PreparedBytes)
	if s.Limit != nil {
		step.Limit = new(k.address(*s.Limit))
	}
	k.bindWindows(step, s)
	k.steps = append(k.steps, step)
	return nil
}

// bindWindows pairs each of a scan's views with its buffers in the body.
func (k *linker) bindWindows(step *exec.Scan, s *ir.Scan) {
	inputs, outputs := s.Body.Inputs, s.Body.Outputs
	for i, v := range s.Carries {
		c := exec.Carry{Window: k.windowOf(v, inputs[i]), Next: outputs[i].Buffer, Bytes: dims.Count(v.Shape...) * k.typeOf(v).Size()}
		if c.Next == c.Buffer {
			step.Fixed = append(step.Fixed, c.Window)
		} else {
			c.Spare = extendArena(step.Body, c.Bytes)
			step.Swapped = append(step.Swapped, c)
		}
		if i == 0 {
			step.Condition = c.Buffer
		}
	}
	inputs, outputs = inputs[len(s.Carries):], outputs[len(s.Carries):]
	for i, v := range s.Invariants {
		step.Fixed = append(step.Fixed, k.windowOf(v, inputs[len(s.Scanned)+i]))
	}
	moving := func(v ir.View, p ir.Port) exec.Window {
		w := k.windowOf(v, p)
		w.Stride = strideOf(v, 0) * k.typeOf(v).Size()
		return w
	}
	for i, v := range s.Scanned {
		step.Scanned = append(step.Scanned, moving(v, inputs[i]))
	}
	for i, v := range s.Stacked {
		w := k.windowOf(v, outputs[i])
		w.Stride = dims.Count(v.Shape[1:]...) * k.typeOf(v).Size()
		step.Stacked = append(step.Stacked, w)
	}
}

func (k *linker) windowOf(v ir.View, p ir.Port) exec.Window {
	return exec.Window{Address: k.address(v), Buffer: p.Buffer}
}

// extendArena returns the offset of so many further bytes in a body's arena.
func extendArena(body *exec.Body, bytes int) int {
	offset := ints.RoundUp(body.ArenaBytes, ir.Alignment)
	body.ArenaBytes = offset + bytes
	return offset
}
