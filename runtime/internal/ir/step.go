package ir

import (
	"fmt"
	"reflect"
	"strings"
)

// Step is one kernel launch: a [*Loop], a [*MatMul], or another pointer type of this package.
// What a step writes overlaps nothing that it reads, except as [Loop] allows.
type Step interface {
	// Operands returns the step's views, apart from those of its loop.
	Operands() (reads, writes []*View)
	// Fused returns the step if it is a loop, or else its epilogue, if any.
	Fused() *Loop
	// Name says in a word what the step does.
	Name() string

	isStep()
}

// IsNil reports whether a step is nil, or a nil pointer.
func IsNil(s Step) bool {
	v := reflect.ValueOf(s)
	return s == nil || v.Kind() == reflect.Pointer && v.IsNil()
}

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
				seen[n.Op] = true
				names = append(names, n.Op.String())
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

func views(list ...*View) []*View { return list }

func viewsOf(list []View) []*View {
	pointers := make([]*View, len(list))
	for i := range list {
		pointers[i] = &list[i]
	}
	return pointers
}
