package ir

import "github.com/rdcc/rdcc/runtime/internal/dims"

// FLOPs counts the arithmetic of a checked step, as runtime.Timing defines it.
func FLOPs(s Step) float64 {
	total := 0.0
	switch s := s.(type) {
	case *MatMul:
		total = 2 * float64(dims.Count(s.Out.Shape...)) * float64(Channels(s.A))
	case *Conv:
		total = 2 * float64(dims.Count(s.Y.Shape...)) * float64(dims.Count(s.W.Shape[:len(s.W.Shape)-1]...))
	case *Map:
		for _, body := range s.Bodies {
			for _, step := range body.Code.Steps {
				total += float64(s.Count) * FLOPs(step)
			}
		}
	case *Scan:
		rounds := float64(s.Rounds)
		if s.Conditional || s.Limit != nil {
			rounds = 1
		}
		for _, step := range s.Body.Steps {
			total += rounds * FLOPs(step)
		}
	case *Pool:
		total = float64(dims.Count(s.Windows.Shape...)) * float64(dims.Count(s.Window.Size...))
	}
	if l := s.Fused(); l != nil {
		for _, n := range l.Nodes {
			if Cost(n.Op) > 0 {
				total += float64(Size(l, l.Nodes[n.Args[0]].Extent))
			}
		}
	}
	return total
}
