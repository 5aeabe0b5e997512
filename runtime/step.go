package runtime

import (
	"fmt"
	"strings"
)

// Operands returns every view that a step reads and writes, its loop's included.
func Operands(s Step) (reads, writes []*View) {
	reads, writes = s.Operands()
	if l := s.Fused(); l != nil {
		for i := range l.Nodes {
			if l.Nodes[i].Op == Load {
				reads = append(reads, &l.Nodes[i].View)
			}
		}
		for i := range l.Stores {
			writes = append(writes, &l.Stores[i].View)
		}
	}
	return reads, writes
}

// Describe names a step and the first few operations that are fused into it.
func Describe(s Step) string {
	const shown = 6
	var names []string
	var seen [len(ops)]bool
	if l := s.Fused(); l != nil {
		for _, n := range l.Nodes {
			if int(n.Op) < len(ops) && ops[n.Op].cost > 0 && !seen[n.Op] {
				seen[n.Op], names = true, append(names, n.Op.String())
			}
		}
	}
	if len(names) > shown {
		names = append(names[:shown], "…")
	}
	if len(names) == 0 {
		return s.Name()
	}
	return fmt.Sprintf("%s: %s", s.Name(), strings.Join(names, " "))
}

// Kernels names the vector kernels that a loop's nodes may call.
func (l *Loop) Kernels() []string {
	var names []string
	for _, n := range l.Nodes {
		if n.Op == Index {
			n.Op = Cast
		}
		if names = append(names, kernelName(n, n.DType).Op); int(n.Op) < len(ops) && n.Op.reduces() {
			names = append(names, ops[n.Op].fold.String())
		}
	}
	return names
}

func views(list ...*View) []*View { return list }

// Operands implements [Step].
func (*Loop) Operands() (reads, writes []*View) { return nil, nil }

// Fused implements [Step].
func (l *Loop) Fused() *Loop { return l }

// Name implements [Step].
func (*Loop) Name() string { return "loop" }

// Operands implements [Step].
func (s *MatMul) Operands() (reads, writes []*View) { return views(&s.A, &s.B), views(&s.Out) }

// Fused implements [Step].
func (s *MatMul) Fused() *Loop { return s.Epilogue }

// Name implements [Step].
func (*MatMul) Name() string { return "matmul" }

// Operands implements [Step].
func (s *Gather) Operands() (reads, writes []*View) {
	return views(&s.Table, &s.Indices), views(&s.Out)
}

// Fused implements [Step].
func (*Gather) Fused() *Loop { return nil }

// Name implements [Step].
func (*Gather) Name() string { return "gather" }

// Operands implements [Step].
func (s *ScatterAdd) Operands() (reads, writes []*View) {
	return views(&s.Updates, &s.Indices), views(&s.Out)
}

// Fused implements [Step].
func (*ScatterAdd) Fused() *Loop { return nil }

// Name implements [Step].
func (*ScatterAdd) Name() string { return "scatter_add" }
