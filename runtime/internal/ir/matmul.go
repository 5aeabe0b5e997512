package ir

// MatMul is a batch of matrix products Out = A·B of F32 or F64 elements. A has
// shape [batch..., m, k], B [batch..., k, n] and Out [batch..., m, n], each
// with any strides. Out's old contents are ignored.
type MatMul struct {
	A, B, Out View
	// Epilogue, if not nil, runs on each block of Out while it is still in
	// cache. Out is then contiguous and the loop is its grid, batch·m × n. The
	// loop reads Out by loading that view, may overwrite it, and has only
	// PerElement nodes. Its stores overlap neither A nor B.
	Epilogue *Loop
}

// Operands implements [Step].
func (s *MatMul) Operands() (reads, writes []*View) { return views(&s.A, &s.B), views(&s.Out) }

// Fused implements [Step].
func (s *MatMul) Fused() *Loop { return s.Epilogue }

// Name implements [Step].
func (*MatMul) Name() string { return "matmul" }

func (*MatMul) isStep() {}
