package link

import (
	"github.com/rdcc/rdcc/runtime/internal/dims"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

func (k *linker) scan(s *ir.Scan) error {
	shares := divideRows(s, k.threads)
	if shares == nil {
		step, err := k.planScan(s, &s.Body, everyRow, k.threads)
		k.steps = append(k.steps, step)
		return err
	}
	divided := &exec.Divided{}
	for _, rows := range shares {
		part, err := k.planScan(s, rows.body(s.Body), rows, 1)
		if err != nil {
			return err
		}
		divided.Parts = append(divided.Parts, part)
	}
	k.steps = append(k.steps, divided)
	return nil
}

// planScan links the body for some rows, as a program whose invariants are fixed. What
// that program prepares once, such as a packed weight, is prepared before the first round.
func (k *linker) planScan(s *ir.Scan, code *ir.Code, rows share, threads int) (*exec.Scan, error) {
	var request *Prepared
	if s.Rounds >= leastSharers || s.Rounds < 0 {
		request = &Prepared{Inputs: len(s.Invariants)}
	}
	inner := newLinker(code, k.set, threads, request)
	inner.repeats = request != nil
	inner.advances = k.advancesOf(s)
	inner.sums = findAccumulations(code)
	if err := inner.planSteps(); err != nil {
		return nil, err
	}
	inner.findStreams()
	inner.prefetchNextRound()
	inner.compactLoops()
	body, err := inner.finishBody()
	if err != nil {
		return nil, err
	}
	p := inner.preparation
	body.Needs = body.Needs.Union(needsOf(p.preparing))

	step := &exec.Scan{
		Rounds: s.Rounds, Reverse: s.Reverse, Conditional: s.Conditional, SkipsZeros: s.SkipsZeros,
		Body: body, Preparing: p.preparing, Workers: threads,
	}
	body.Buffers[p.PreparedBuffer].Offset = extendArena(body, p.PreparedBytes)
	if s.Limit != nil {
		step.Limit = new(k.address(*s.Limit))
	}
	k.bindWindows(step, s, rows)
	return step, nil
}

// bindWindows pairs each of a scan's views with its buffers in the body.
func (k *linker) bindWindows(step *exec.Scan, s *ir.Scan, rows share) {
	inputs, outputs := s.Body.Inputs, s.Body.Outputs
	for i, v := range s.Carries {
		c := exec.Carry{Window: k.windowOf(v, inputs[i]), Next: outputs[i].Buffer}
		if c.Next == c.Buffer {
			step.Fixed = append(step.Fixed, c.Window)
		} else {
			bytes := dims.Count(v.Shape...) * k.typeOf(v).Size()
			c.Spare = extendArena(step.Body, bytes)
			c.Start, c.Bytes = bytes/rows.of*rows.first, bytes/rows.of*rows.count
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
