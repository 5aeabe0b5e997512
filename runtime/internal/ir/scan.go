package ir

// Scan runs a program once for each of a number of rounds. A branch is a scan of one round or none.
//
// The body's inputs go with Carries, Scanned and Invariants, in that order, and its outputs
// with Carries and Stacked. The buffer of each port is a window: it begins at the first
// element that a round has of the port's view, and ends no later than the last. So the
// body's own views must have the same strides, and those may not be negative.
type Scan struct {
	// Rounds is the length of the first axis of Scanned and Stacked, at least 1. Round t has
	// position t of that axis. It is -1 in a conditional scan that has no such views and no bound.
	Rounds int
	// Reverse takes the positions from the last to the first.
	Reverse bool
	// Limit, if not nil, is one I32. Only the positions below it are taken.
	Limit *View
	// Conditional says that the first carry is one Bool, and that a round starts only if it is true.
	Conditional bool

	// Carries are contiguous, and are updated in place: an earlier step gives them their first
	// values. If a carry's two ports have different buffers, those change places after each round.
	Carries             []View
	Scanned, Invariants []View
	// Stacked are contiguous. The positions that no round fills become zeros, unless SkipsZeros is set.
	Stacked    []View
	SkipsZeros bool
	Body       Code
}

// Operands implements [Step].
func (s *Scan) Operands() (reads, writes []*View) {
	reads = append(viewsOf(s.Scanned), viewsOf(s.Invariants)...)
	if s.Limit != nil {
		reads = append(reads, s.Limit)
	}
	return reads, append(viewsOf(s.Carries), viewsOf(s.Stacked)...)
}

// Fused implements [Step].
func (*Scan) Fused() *Loop { return nil }

// Name implements [Step].
func (*Scan) Name() string { return "scan" }

func (*Scan) isStep() {}

// InRound returns what the first round has of a scanned or stacked view.
func InRound(v View) View {
	v.Shape, v.Strides = v.Shape[1:], v.Strides[1:]
	return v
}
