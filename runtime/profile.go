package runtime

import (
	"time"

	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// Timing is how one step of a program went.
type Timing struct {
	Step Step
	Time time.Duration
	// FLOPs counts two for each term of a product or a convolution, and one for
	// each value of any other arithmetic. A [Scan] whose number of rounds varies counts as one round.
	FLOPs float64
}

// Profile is [Instance.Run] with a clock on each step.
func (i *Instance) Profile() ([]Timing, error) {
	timings := make([]Timing, len(i.program.code.Steps))
	for k, s := range i.program.code.Steps {
		timings[k] = Timing{Step: s, FLOPs: ir.FLOPs(convertStep(s))}
	}
	last := time.Now()
	err := i.machine.Watch(func(step int) {
		elapsed := time.Since(last)
		last = last.Add(elapsed)
		timings[i.program.executable.Sources[step]].Time += elapsed
	})
	return timings, err
}
