package gradcheck

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Options adjusts a check. The zero value is a good default.
type Options struct {
	// Inputs numbers the inputs to check; none means every float input.
	Inputs []int
	// Seed fixes the samples, the directions and the cotangents.
	Seed uint64
	// Samples is how many elements of each input to compare one by one; 0 means
	// as many as fit in a few seconds.
	Samples int
	// Threads and Kernels are those of [lower.Options].
	Threads int
	Kernels string
}

// Check tests the gradient of d's first output at the given inputs, which it
// does not modify. If that output is not a float scalar, it tests all the float
// outputs together, through random cotangents.
//
// An error means that the check could not run. A wrong gradient is a report
// that is not OK.
func Check(d *rdc.Diagram, inputs []*tensor.Dense, o Options) (*Report, error) {
	report, err := check(d, inputs, o)
	if err != nil {
		return nil, fmt.Errorf("gradient check: %w", err)
	}
	return report, nil
}

func check(d *rdc.Diagram, inputs []*tensor.Dense, o Options) (*Report, error) {
	c, err := newChecker(d, o)
	if err != nil {
		return nil, err
	}
	arrays := make([]rdc.Array, len(inputs))
	for i, t := range inputs {
		if arrays[i], err = rdc.ArrayOf(t); err != nil {
			return nil, fmt.Errorf("input %d: %w", i, err)
		}
	}
	p, err := c.at(arrays)
	if err != nil {
		return nil, err
	}
	findings := p.examine(c.Inputs)
	kink := false
	if isFinite(p.value) {
		if kink, err = p.settleKinks(findings); err != nil {
			return nil, err
		}
	}
	return c.report(findings, kink, !isFinite(p.value)), nil
}

// checker holds what does not depend on the point.
type checker struct {
	Options
	ports    []rdc.Port
	function *rdc.Diagram // to one scalar, with every branch a decision
	gradient *rdc.Diagram // to that scalar and the gradients of Inputs
	program  *runtime.Program
}

func newChecker(d *rdc.Diagram, o Options) (*checker, error) {
	if o.Samples < 0 {
		return nil, fmt.Errorf("cannot compare %d samples", o.Samples)
	}
	c := &checker{Options: o, ports: d.Inputs()}
	if len(o.Inputs) == 0 {
		c.Inputs = nil
		for i, p := range c.ports {
			if p.Type.DType.IsFloat() {
				c.Inputs = append(c.Inputs, i)
			}
		}
	}
	scalar, err := objective(d, c.random(forCotangents, 0))
	if err != nil {
		return nil, err
	}
	if c.gradient, err = rdc.Gradient(scalar, c.Inputs...); err != nil {
		return nil, err
	}
	if c.function, err = exposeBranches(scalar); err != nil {
		return nil, err
	}
	c.program, err = lower.Compile(c.gradient, lower.Options{Threads: o.Threads, Kernels: o.Kernels})
	return c, err
}

// objective returns the diagram of the one scalar to differentiate.
func objective(d *rdc.Diagram, random *rand.Rand) (*rdc.Diagram, error) {
	b := rdc.NewBuilder()
	outputs := b.Inline(d, b.Inputs(d.Inputs()...)...)
	if err := b.Err(); err != nil {
		return nil, err
	}
	if len(outputs) > 0 && outputs[0].DType().IsFloat() && outputs[0].Rank() == 0 {
		return b.Build(outputs[0])
	}
	outputs = slices.DeleteFunc(outputs, func(v rdc.Value) bool { return !v.DType().IsFloat() })
	if len(outputs) == 0 {
		return nil, errors.New("the diagram has no float output")
	}
	total := b.Full(rdc.F64.Of(), 0)
	for _, v := range outputs {
		cotangent := rdc.Array{Type: v.Type(), Floats: randomWeights(random, v.Type().Size())}
		total = rdc.Add(total, rdc.Cast(rdc.Sum(rdc.Mul(v, b.ConstArray(cotangent))), rdc.F64))
	}
	return b.Build(total)
}

// purpose separates the streams of random numbers, so that the order in which
// they are drawn does not matter.
type purpose uint64

const (
	forCotangents purpose = iota
	forProbes
	forRounding
	forNudges
)

func (c *checker) random(p purpose, n int) *rand.Rand {
	return rand.New(rand.NewPCG(c.Seed, uint64(p)<<32|uint64(n)))
}

// randomWeights returns numbers of either sign and of size ½ to 1: none hides
// an element, and no two errors are likely to cancel.
func randomWeights(random *rand.Rand, n int) []float64 {
	weights := make([]float64, n)
	for i := range weights {
		if weights[i] = random.Float64(); weights[i] < 0.5 {
			weights[i]--
		}
	}
	return weights
}
