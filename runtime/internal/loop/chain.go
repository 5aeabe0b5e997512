package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/chain"
	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/formula"
)

// joinChains replaces each run of instructions that have formulas by one routine.
func (c *compiler) joinChains() {
	if !chain.Compiles(c.set) {
		return
	}
	body, lastRead := c.plan.Body, map[int32]int{}
	for i, in := range slices.Concat(body, c.plan.After) {
		for _, place := range in.Places[1:] {
			lastRead[place] = i
		}
	}
	frame := c.plan.RegisterBytes
	c.plan.Body = nil
	for first := 0; first < len(body); {
		run := body[first : first+runLength(body[first:])]
		first += len(run)
		joined := exec.Instruction{Span: run[0].Span, Flat: !slices.ContainsFunc(run, func(in exec.Instruction) bool { return !in.Flat })}
		var routine *chain.Routine
		if len(run) > 1 {
			links := c.links(run, func(place int32) bool { return lastRead[place] >= first })
			routine = chain.Chain{Links: links, MaxCols: c.longestRow(joined)}.Compile(c.set)
		}
		if routine == nil {
			c.plan.Body = append(c.plan.Body, run...)
			continue
		}
		joined.Special = &exec.Chain{Routine: routine, Links: run, TileCols: c.plan.TileCols, Frame: frame}
		c.plan.RegisterBytes = max(c.plan.RegisterBytes, frame+routine.FrameBytes)
		c.emit(joined)
	}
}

// runLength counts the instructions at the start of a list that can share a routine.
func runLength(list []exec.Instruction) int {
	first := formulaOf(list[0])
	for n, in := range list {
		f := formulaOf(in)
		if f == nil || in.Span != list[0].Span || f.LaneSize() != first.LaneSize() {
			return max(n, 1)
		}
		if f.Identity != nil { // what follows may need the whole row's total
			return n + 1
		}
	}
	return len(list)
}

// formulaOf returns nil unless the instruction can be a link.
func formulaOf(in exec.Instruction) *formula.Formula {
	f := formula.Find(in.Name)
	if in.Special != nil || f == nil || f.Identity == nil && in.Layout[0].Col != f.Result.Size() {
		return nil
	}
	for k, t := range f.Args {
		if step := in.Layout[1+k].Col; step != 0 && step != t.Size() {
			return nil
		}
	}
	return f
}

func (c *compiler) longestRow(in exec.Instruction) int {
	cols := 1
	if in.Span&exec.Across != 0 {
		cols = c.plan.TileCols
	}
	if in.Span == exec.Down || in.Span == exec.Whole && in.Flat {
		cols *= c.plan.TileRows
	}
	return cols
}

func (c *compiler) links(run []exec.Instruction, isReadLater func(place int32) bool) []chain.Link {
	links := make([]chain.Link, len(run))
	for i, in := range run {
		at := func(k int) chain.Operand {
			return chain.Operand{Place: int(in.Places[k]), Row: in.Layout[k].Row, Col: in.Layout[k].Col}
		}
		_, isRegister := c.registers[int(in.Places[0])]
		isColumnTotal := slices.Contains(in.Places[1:], in.Places[0]) // it is read again for the next row
		links[i] = chain.Link{Formula: formulaOf(in), To: at(0), Stored: !isRegister || isColumnTotal || isReadLater(in.Places[0])}
		for k := range links[i].Args {
			links[i].From = append(links[i].From, at(1+k))
		}
	}
	return links
}
