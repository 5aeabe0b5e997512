package ir

// Gather picks rows: Out[o, j, i] = Table[o, Indices[j], i]. All three views
// are contiguous, and the indices are I32 or I64. An index outside the table
// stops the run with an error.
type Gather struct{ Table, Indices, Out View }

// Operands implements [Step].
func (s *Gather) Operands() (reads, writes []*View) {
	return views(&s.Table, &s.Indices), views(&s.Out)
}

// Fused implements [Step].
func (*Gather) Fused() *Loop { return nil }

// Name implements [Step].
func (*Gather) Name() string { return "gather" }

func (*Gather) isStep() {}

// ScatterAdd is the transpose of [Gather]: it clears Out and then, for each j
// in order, adds Updates[o, j, i] to Out[o, Indices[j], i].
type ScatterAdd struct {
	Updates, Indices, Out View
	// Accumulate adds to what Out holds, and does not clear it.
	Accumulate bool
	// Replace writes the rows over what Out holds, and neither clears nor adds.
	Replace bool
}

// Operands implements [Step].
func (s *ScatterAdd) Operands() (reads, writes []*View) {
	return views(&s.Updates, &s.Indices), views(&s.Out)
}

// Fused implements [Step].
func (*ScatterAdd) Fused() *Loop { return nil }

// Name implements [Step].
func (s *ScatterAdd) Name() string {
	if s.Replace {
		return "scatter"
	}
	return "scatter_add"
}

func (*ScatterAdd) isStep() {}
