package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/chain"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/vector"
)

// join writes the plan's instructions, with a routine in place of each run that can have
// one. A value that only its own routine uses never reaches memory, and gets no place.
func (c *compiler) join(runs [phases][]run) {
	p := c.plan
	p.Frame = p.RegisterBytes
	inMemory := c.findShared(slices.Concat(runs[:]...))
	c.renumber(inMemory)
	for when, list := range []*[]exec.Instruction{&p.Before, &p.Body, &p.After} {
		for _, r := range runs[when] {
			joined := c.routine(r, inMemory)
			if joined.Routine != nil {
				p.RegisterBytes = max(p.RegisterBytes, p.Frame+joined.Routine.FrameBytes)
				*list = append(*list, joined)
				continue
			}
			for _, in := range r {
				inMemory[in.Slots[0]] = true
				for k, s := range in.Slots {
					in.Slots[k] = int32(c.slots[s].Slot)
				}
				*list = append(*list, in.Instruction)
			}
		}
	}
	for i, s := range c.slots {
		if i > 0 && inMemory[i] {
			p.Places = append(p.Places, s.Place)
			p.Slots = max(p.Slots, s.Slot+1)
		}
	}
}

// renumber moves the slots that are in memory to the front of the table, to keep it short.
func (c *compiler) renumber(inMemory []bool) {
	next := 1
	for _, wanted := range []bool{true, false} {
		for i := 1; i < len(c.slots); i++ {
			if inMemory[i] == wanted {
				c.slots[i].Slot = next
				next++
			}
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
	addsToTotal := func(in instruction) bool { return in.Span == exec.Whole && c.slots[in.Slots[0]].isTotal }
	if !chain.Compiles(c.set) || r[0].formula == nil {
		return joined
	}
	// A lone kernel is as good as a routine, unless it is a reduction, which gains from taking several rows at once.
	if len(r) == 1 && !addsToTotal(r[0]) && (r[0].formula.Identity == nil || r[0].Span != exec.Whole) {
		return joined
	}
	links := make([]chain.Link, len(r))
	for i, in := range r {
		operand := func(k int) chain.Operand {
			return chain.Operand{Place: c.slots[in.Slots[k]].Slot, Row: in.Layout[k].Row, Col: in.Layout[k].Col}
		}
		links[i] = chain.Link{Formula: in.formula, To: operand(0), Stored: inMemory[in.Slots[0]], IsTotal: addsToTotal(in)}
		for k := range in.formula.Args {
			links[i].From = append(links[i].From, operand(1+k))
		}
		joined.Flat = joined.Flat && in.Flat
	}
	manyRows := joined.Span == exec.Whole && !joined.Flat && c.plan.TileRows >= vector.MaxUnroll
	joined.Routine = chain.Chain{Links: links, MaxCols: c.rowLength(joined), ManyRows: manyRows}.Compile(c.set)
	return joined
}
