package runtime

import "time"

// Timing is how one step of a program went.
type Timing struct {
	Step Step
	Time time.Duration
	// FLOPs counts two for each term of a product or a convolution, and one for
	// each value of any other arithmetic.
	FLOPs float64
}

// Profile is [Instance.Run] with a clock on each step.
func (i *Instance) Profile() ([]Timing, error) {
	timings := make([]Timing, len(i.program.code.Steps))
	for k, s := range i.program.code.Steps {
		timings[k] = Timing{Step: s, FLOPs: flops(s)}
	}
	last := time.Now()
	err := i.machine.Watch(func(step int) {
		elapsed := time.Since(last)
		last = last.Add(elapsed)
		timings[i.program.sources[step]].Time += elapsed
	})
	return timings, err
}

func flops(s Step) float64 {
	total := 0.0
	switch s := s.(type) {
	case *MatMul:
		total = 2 * float64(count(s.Out.Shape...)) * float64(s.A.channels())
	case *Conv:
		total = 2 * float64(count(s.Y.Shape...)) * float64(count(s.W.Shape[:len(s.W.Shape)-1]...))
	case *Pool:
		total = float64(count(s.Windows.Shape...)) * float64(count(s.Window.Size...))
	}
	if l := s.Fused(); l != nil {
		for _, n := range l.Nodes {
			if ops[n.Op].cost > 0 {
				total += float64(l.size(l.Nodes[n.Args[0]].Extent))
			}
		}
	}
	return total
}
