package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/chain"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ir"
	"github.com/rdcc/rdcc/runtime/internal/isa"
	"github.com/rdcc/rdcc/runtime/internal/kernel"
)

// mostLinks keeps the search for chains linear in the size of a loop.
const mostLinks = 32

// joinChains replaces each run of simple instructions by one that works in registers.
func (c *compiler) joinChains() {
	if !chain.Available || c.set != isa.AVX2 && c.set != isa.AVX512 || c.plan.Rows*c.plan.Cols < leastChained {
		return
	}
	body, lastRead := c.plan.Body, map[int32]int{}
	for i, in := range slices.Concat(body, c.plan.After) {
		for _, place := range in.Places[1:] {
			lastRead[place] = i
		}
	}
	c.plan.Body = nil
	for first, end := 0, 0; first < len(body); first = end {
		for end = first; end < min(len(body), first+mostLinks) && isLink(body[end]); {
			end++
		}
		var routine *chain.Routine
		for ; end > first+1; end-- {
			if routine = chain.Compile(c.links(body[first:end], func(place int32) bool { return lastRead[place] >= end })); routine != nil {
				break
			}
		}
		if end = max(end, first+1); routine == nil {
			c.plan.Body = append(c.plan.Body, body[first])
			continue
		}
		links := body[first:end]
		c.emit(exec.Instruction{
			Special: &exec.Chain{Routine: routine, Links: links, TileCols: c.plan.TileCols},
			Flat:    !slices.ContainsFunc(links, func(in exec.Instruction) bool { return !in.Flat }),
		})
	}
}

// leastChained is the smallest grid that repays making code for it.
const leastChained = 64

func isLink(in exec.Instruction) bool {
	if in.Special != nil || in.Span != exec.Whole || in.Name.Type != kernel.F32 || !chain.Has(in.Name.Op) {
		return false
	}
	for i, stride := range in.Layout {
		if !isMask(in, i) && stride.Col != ir.F32.Size() && (i == 0 || stride.Col != 0) {
			return false
		}
	}
	return true
}

// isMask reports whether an operand of a link holds bools.
func isMask(in exec.Instruction, operand int) bool {
	switch in.Name.Op {
	case "equal", "less", "less_equal":
		return operand == 0
	}
	return in.Name.Op == "select" && operand == 1
}

// links returns nil if a mask would have to enter or leave the chain.
func (c *compiler) links(run []exec.Instruction, isReadLater func(place int32) bool) []chain.Link {
	links, made := make([]chain.Link, len(run)), map[int32]bool{}
	for i, in := range run {
		_, isRegister := c.registers[int(in.Places[0])]
		// A column's total is read again for the next row.
		l := chain.Link{Op: in.Name.Op, Stored: !isRegister || isReadLater(in.Places[0]) || slices.Contains(in.Places[1:], in.Places[0])}
		for k, place := range in.Places {
			if isMask(in, k) && (k == 0 && l.Stored || k > 0 && !made[place]) {
				return nil
			}
			if o := (chain.Operand{Place: int(place), Row: in.Layout[k].Row, Col: in.Layout[k].Col}); k == 0 {
				l.Result = o
			} else if place != 0 {
				l.Args = append(l.Args, o)
			}
		}
		links[i], made[in.Places[0]] = l, true
	}
	return links
}
