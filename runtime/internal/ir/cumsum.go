package ir

// CumSum makes running totals: Out[o, j, i] = Σ In[o, 0…j, i]. Both views are
// contiguous. Floats are summed in float64.
type CumSum struct{ In, Out View }

// Operands implements [Step].
func (s *CumSum) Operands() (reads, writes []*View) { return views(&s.In), views(&s.Out) }

// Fused implements [Step].
func (*CumSum) Fused() *Loop { return nil }

// Name implements [Step].
func (*CumSum) Name() string { return "cumsum" }

func (*CumSum) isStep() {}
