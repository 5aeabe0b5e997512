package ir

// ArgSort writes to each row of Out, of shape [rows, k] and type I32, the positions of the
// k least elements of that row of In, of shape [rows, n], in order. Equal elements keep
// their order, and a NaN counts as greater than any number. Both views are contiguous.
type ArgSort struct {
	In, Out View
	// Descending takes the greatest elements, from the greatest down.
	Descending bool
}

// Operands implements [Step].
func (s *ArgSort) Operands() (reads, writes []*View) { return views(&s.In), views(&s.Out) }

// Fused implements [Step].
func (*ArgSort) Fused() *Loop { return nil }

// Name implements [Step].
func (*ArgSort) Name() string { return "argsort" }

func (*ArgSort) isStep() {}
