package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/chain"
)

// Chain stands for several instructions that span the whole tile. A routine does
// their work on whole vectors, and they do the columns that are left.
type Chain struct {
	Routine  *chain.Routine
	Links    []Instruction
	TileCols int
}

// leastRagged is the shortest row for which a routine and then the links beat the links alone.
const leastRagged = 4 * chain.Lanes

func (c *Chain) run(_ *Machine, in *Instruction, places []unsafe.Pointer, t tile) {
	rows, cols := t.rows, t.cols
	if in.Flat && cols == c.TileCols {
		rows, cols = 1, rows*cols
	}
	done := cols - cols%chain.Lanes
	if done < cols && cols < leastRagged {
		done = 0
	}
	if done > 0 {
		c.Routine.Run(places, rows, done)
	}
	for i := 0; i < len(c.Links) && done < cols; i++ {
		l := &c.Links[i]
		at := func(k int) unsafe.Pointer { return unsafe.Add(places[l.Places[k]], done*l.Layout[k].Col) }
		l.Kernel(at(0), at(1), at(2), at(3), &l.Layout, rows, cols-done)
	}
}
