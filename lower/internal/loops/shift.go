package loops

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// A recurrent layer stacks its state after each round, as its output, and before each round,
// as a residual. One stack is the other shifted by a position, so the loop need write only one.

// shareShiftedStacks takes such carries off the list of what is stacked.
func (h *hoister) shareShiftedStacks(p *postponed) {
	if !h.runsEveryRound() {
		return
	}
	for carry, next := range h.Outputs[:h.Carries] {
		fits := h.Values[carry].Type.Size() <= math.MaxInt32/(h.Rounds+1)
		isComputed := h.Values[next].Node >= 0
		if p.isStacked[carry] && p.isStacked[next] && isComputed && fits {
			p.shifted = append(p.shifted, carry)
			delete(p.isStacked, carry)
		}
	}
	p.stacked = slices.DeleteFunc(p.stacked, func(value int) bool { return !p.isStacked[value] })
}

// shift returns a carry before each round, given its first value and its values after each.
// The loop will write its stack in place within the concatenation.
func (h *hoister) shift(first, after rdc.Value) rdc.Value {
	first = rdc.Unsqueeze(first, 0)
	if h.Reverse {
		return rdc.Slice(rdc.Concat(0, after, first), 0, 1, h.Rounds+1)
	}
	return rdc.Slice(rdc.Concat(0, first, after), 0, 0, h.Rounds)
}
