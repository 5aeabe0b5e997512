package ir

// Linalg runs a routine of linear algebra on each of a batch of square matrices of F32
// or F64 elements. Every view is contiguous. In[0] has the shape [count, n, n].
//
//	Routine                          In                  Out
//	cholesky                         A                   L [count, n, n]
//	solve, solve_lower, solve_upper  A, B [count, n, k]  X [count, n, k]
//	det                              A                   det A [count]
//	log_det                          A                   log |det A| and its sign, each [count]
//	eigh                             A                   values [count, n], and perhaps vectors [count, n, n]
//
// Each computes the primitive of its name in package rdc.
type Linalg struct {
	Routine string
	In, Out []View
}

// Operands implements [Step].
func (s *Linalg) Operands() (reads, writes []*View) {
	for i := range s.In {
		reads = append(reads, &s.In[i])
	}
	for i := range s.Out {
		writes = append(writes, &s.Out[i])
	}
	return reads, writes
}

// Fused implements [Step].
func (*Linalg) Fused() *Loop { return nil }

// Name implements [Step].
func (s *Linalg) Name() string { return s.Routine }

func (*Linalg) isStep() {}
