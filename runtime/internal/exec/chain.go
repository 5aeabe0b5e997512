package exec

import (
	"unsafe"

	"github.com/rdcc/rdcc/runtime/internal/chain"
)

// Chain is a routine that stands for several instructions of one span.
type Chain struct {
	Routine  *chain.Routine
	Links    []Instruction
	TileCols int
	Frame    int // where the routine's working memory starts among the registers
}

func (c *Chain) run(_ *Machine, in *Instruction, places []unsafe.Pointer, t tile) {
	rows, cols := t.shape(in.Span)
	if in.Flat && t.cols == c.TileCols {
		rows, cols = 1, rows*cols
	}
	c.Routine.Run(places, unsafe.Add(places[0], c.Frame), rows, cols)
}
