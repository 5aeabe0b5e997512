package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/chain"
	"github.com/rdcc/rdcc/runtime/internal/exec"
)

// join writes the plan's instructions, with a routine in place of each run that can have
// one. A value that only its own routine uses never reaches memory, and gets no place.
func (c *compiler) join(runs [phases][]run) {
	p := c.plan
	p.Slots, p.Frame = len(c.slots), p.RegisterBytes
	inMemory := c.findShared(slices.Concat(runs[:]...))
	for when, list := range []*[]exec.Instruction{&p.Before, &p.Body, &p.After} {
		for _, r := range runs[when] {
			if joined := c.routine(r, inMemory); joined.Routine != nil {
				p.RegisterBytes = max(p.RegisterBytes, p.Frame+joined.Routine.FrameBytes)
				*list = append(*list, joined)
				continue
			}
			for _, in := range r {
				inMemory[in.Slots[0]] = true
				*list = append(*list, in.Instruction)
			}
		}
	}
	for _, s := range c.slots[1:] {
		if inMemory[s.Slot] {
			p.Places = append(p.Places, s.Place)
		}
	}
}

// findShared marks the slots that are not private to one run.
func (c *compiler) findShared(runs []run) []bool {
	shared, seenIn := make([]bool, len(c.slots)), slices.Repeat([]int{-1}, len(c.slots))
	for i, r := range runs {
		for _, in := range r {
			for _, s := range in.Slots {
				if !c.slots[s].isRegister || seenIn[s] >= 0 && seenIn[s] != i {
					shared[s] = true
				}
				seenIn[s] = i
			}
		}
	}
	return shared
}

// routine returns an instruction for a whole run. Its Routine is nil if there is to be none.
func (c *compiler) routine(r run, inMemory []bool) exec.Instruction {
	joined := exec.Instruction{Span: r[0].Span, Flat: true}
	if len(r) == 1 || !chain.Compiles(c.set) {
		return joined
	}
	links := make([]chain.Link, len(r))
	for i, in := range r {
		operand := func(k int) chain.Operand {
			return chain.Operand{Place: int(in.Slots[k]), Row: in.Layout[k].Row, Col: in.Layout[k].Col}
		}
		links[i] = chain.Link{Formula: in.formula, To: operand(0), Stored: inMemory[in.Slots[0]]}
		for k := range in.formula.Args {
			links[i].From = append(links[i].From, operand(1+k))
		}
		joined.Flat = joined.Flat && in.Flat
	}
	joined.Routine = chain.Chain{Links: links, MaxCols: c.rowLength(joined)}.Compile(c.set)
	return joined
}
