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
	inner := newLinker(code, k.set, threads, nil)
	inner.repeats = s.Rounds >= leastSharers || s.Rounds < 0
	if inner.repeats {
		inner.fixed = fixedBuffers(code, &Prepared{Inputs: len(s.Invariants)})
	}
	fixedOutside := k.fixedInvariants(s)
	for buffer := range fixedOutside {
		inner.fixed[buffer] = true
	}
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

	step := &exec.Scan{Rounds: s.Rounds, Reverse: s.Reverse, Conditional: s.Conditional, SkipsZeros: s.SkipsZeros, Body: body, Workers: threads}
	if s.Limit != nil {
		step.Limit = new(k.address(*s.Limit))
	}
	k.bindWindows(step, s, rows)
	k.placePreparation(step, inner.preparation, fixedOutside)
	return step, nil
}

// fixedInvariants returns the invariants that are fixed around a scan too, by their buffers in its body.
func (k *linker) fixedInvariants(s *ir.Scan) map[int]ir.View {
	fixed := map[int]ir.View{}
	ports := s.Body.Inputs[len(s.Carries)+len(s.Scanned):]
	for i, v := range s.Invariants {
		if k.isFixed(v) {
			fixed[ports[i].Buffer] = v
		}
	}
	return fixed
}

// placePreparation makes a body's preparation part of the one around it, if all that it
// reads is fixed there. Otherwise the scan runs it each time, into the body's arena.
func (k *linker) placePreparation(step *exec.Scan, p preparation, fixedOutside map[int]ir.View) {
	var sources []exec.Window
	for buffer := range p.PreparedFrom {
		if v, isFixed := fixedOutside[buffer]; isFixed {
			sources = append(sources, exec.Window{Address: k.address(v), Buffer: buffer})
		}
	}
	if len(sources) == 0 || len(sources) < len(p.PreparedFrom) {
		step.Preparing = p.preparing
		step.Body.Needs = step.Body.Needs.Union(needsOf(p.preparing))
		step.Body.Buffers[p.PreparedBuffer].Offset = extendArena(step.Body, p.PreparedBytes)
		return
	}

	for _, w := range sources {
		k.preparation.PreparedFrom[w.Address.Buffer] = true
	}
	k.prepareOnce(fixedOutside[sources[0].Buffer], p.PreparedBytes, func(to exec.Address) exec.Step {
		prepared := exec.Window{Address: to, Buffer: p.PreparedBuffer}
		step.Fixed = append(step.Fixed, prepared)
		// These steps name the body's buffers, but touch only those that have windows here.
		body := &exec.Body{Steps: p.preparing, Needs: needsOf(p.preparing), Buffers: make([]exec.BodyBuffer, len(step.Body.Buffers))}
		return &exec.Scan{Rounds: 1, Body: body, Fixed: append(sources, prepared), Workers: step.Workers}
	})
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
