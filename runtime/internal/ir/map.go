package ir

// Map runs small programs on each matrix of a batch. One worker runs one program on one
// matrix from start to end, with temporaries of its own, which so stay in its cache.
//
// Each view has the shape [batch..., rows, columns], with Count matrices and no negative
// stride. For matrix i, the buffer of each port of a body is a window: it begins at the
// first element of matrix i of the view with the port's number, and ends no later than
// the last. So a body's own views must have the matrix's strides.
type Map struct {
	Count   int
	In, Out []View
	// Bodies share the work on a matrix, and write different elements of it. None holds a Map.
	Bodies []Body
}

// Body is one of the programs of a [Map].
type Body struct {
	Code Code
	// Fallback, if not nil, makes Code a shortcut that checks itself. Code then has one
	// more output, a single Bool. Where that is false, Fallback runs after it.
	Fallback *Code
}

// Operands implements [Step].
func (s *Map) Operands() (reads, writes []*View) {
	for i := range s.In {
		reads = append(reads, &s.In[i])
	}
	for i := range s.Out {
		writes = append(writes, &s.Out[i])
	}
	return reads, writes
}

// Fused implements [Step].
func (*Map) Fused() *Loop { return nil }

// Name implements [Step].
func (*Map) Name() string { return "map" }

func (*Map) isStep() {}
