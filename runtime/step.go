package runtime

import "github.com/rdcc/rdcc/runtime/internal/ir"

//go:generate go run ./internal/formatgen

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
func Describe(s Step) string { return ir.Describe(convertStep(s)) }

// The rest of this file serves the generated code in format.go.

func views(list ...*View) []*View { return list }

func viewsOf(list []View) []*View {
	pointers := make([]*View, len(list))
	for i := range list {
		pointers[i] = &list[i]
	}
	return pointers
}

func convertStep(s Step) ir.Step {
	if s == nil {
		return nil
	}
	return s.convert().(ir.Step)
}

func convertPointer[From, To any](p *From, convert func(From) To) *To {
	if p == nil {
		return nil
	}
	converted := convert(*p)
	return &converted
}

func convertSlice[From, To any](list []From, convert func(From) To) []To {
	converted := make([]To, len(list))
	for i, element := range list {
		converted[i] = convert(element)
	}
	return converted
}
