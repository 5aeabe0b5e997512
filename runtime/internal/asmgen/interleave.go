package main

import (
	"fmt"

	"github.com/rdcc/rdcc/runtime/internal/vector"
)

// Two or three lines are too few to transpose in square blocks, so they have kernels of
// their own. Operand 0 holds the lines interleaved, and the others are the lines. A "row" of
// such a kernel is one vector of each line, and as many vectors of operand 0.

// interleaving is a kernel that moves elements of a size between so many lines and one.
type interleaving struct {
	size, lines int
	separates   bool // it writes the lines, rather than reads them
}

func interleavings() []interleaving {
	var all []interleaving
	for _, size := range []int{4, 8} {
		for lines := 2; lines <= 3; lines++ {
			all = append(all, interleaving{size, lines, false}, interleaving{size, lines, true})
		}
	}
	return all
}

func (k interleaving) name(set string) string {
	verb := "Interleave"
	if k.separates {
		verb = "Separate"
	}
	return fmt.Sprintf("%s%s%dx%d", set, verb, k.lines, 8*k.size)
}

func (k interleaving) record(target *vector.Target) *vector.Program {
	p := vector.NewProgram(target, k.size)
	lanes := p.Lanes()
	shuffles := make([]vector.Shuffle, k.lines)
	for out := range shuffles {
		shuffles[out] = p.NewShuffle(k.lines, func(lane int) (source, sourceLane int) {
			if k.separates {
				position := lane*k.lines + out
				return position / lanes, position % lanes
			}
			position := out*lanes + lane
			return position % k.lines, position / k.lines
		})
	}
	// at names the operand and the vector within it that is the ith of the lines, or else of the whole.
	at := func(ofLines bool, i int) (operand, ahead int) {
		if ofLines {
			return 1 + i, 0
		}
		return 0, i
	}
	p.EachRow(func() {
		sources := make([]vector.Value, k.lines)
		for i := range sources {
			sources[i] = p.LoadAhead(at(!k.separates, i))
		}
		for i, shuffle := range shuffles {
			operand, ahead := at(k.separates, i)
			p.StoreAhead(operand, ahead, shuffle.Apply(sources))
		}
	})
	return p
}
