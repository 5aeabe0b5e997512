package gradcheck

import (
	"errors"
	"fmt"
	"math/rand/v2"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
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

// Check tests the gradients of d's float outputs at the given inputs, which it does
// not modify. Every output gets a cotangent that is not 1, so a rule that misuses
// its cotangent fails.
//
// If the first output is a float scalar it is tested alone first, and the report
// has the values of its gradient, unless only the other outputs show a fault.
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
	var floats []int
	outputs := d.Outputs()
	for i, p := range outputs {
		if p.Type.DType.IsFloat() {
			floats = append(floats, i)
		}
	}
	if len(floats) < 2 || floats[0] != 0 || outputs[0].Type.Rank() != 0 {
		return checkOutputs(d, floats, inputs, o)
	}
	// Beside larger outputs, an error in the gradient of a loss could pass for rounding.
	first, err := checkOutputs(d, floats[:1], inputs, o)
	if err != nil || first.count(Fault) > 0 {
		return first, err
	}
	all, err := checkOutputs(d, floats, inputs, o)
	if err != nil || all.count(Fault) > 0 {
		return all, err
	}
	return first, nil
}

// checkOutputs tests the gradient of a random combination of the outputs.
func checkOutputs(d *rdc.Diagram, outputs []int, inputs []*tensor.Dense, o Options) (*Report, error) {
	c, err := newChecker(d, outputs, o)
	if err != nil {
		return nil, err
	}
	if err := memlimit.Check("the gradient check", copiesBytes(c.ports)); err != nil {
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

// copiesBytes estimates what a check keeps of its inputs: float64 copies of them,
// moved and not, and of their compiled and interpreted gradients and tolerances.
func copiesBytes(inputs []rdc.Port) int64 {
	const bytesPerElement = 8 * 8
	var elements int64
	for _, p := range inputs {
		elements += int64(p.Type.Size())
	}
	return elements * bytesPerElement
}

// checker holds what does not depend on the point.
type checker struct {
	Options
	ports    []rdc.Port
	function *rdc.Diagram // to one scalar, with every branch a decision
	gradient *rdc.Diagram // to that scalar and the gradients of Inputs
	program  *runtime.Program
	// unit is the cotangent of a lone scalar output, or else 1. A report divides by it.
	unit float64
}

func newChecker(d *rdc.Diagram, outputs []int, o Options) (*checker, error) {
	if o.Samples < 0 {
		return nil, fmt.Errorf("cannot compare %d samples", o.Samples)
	}
	c := &checker{Options: o, ports: d.Inputs(), unit: 1}
	if len(o.Inputs) == 0 {
		c.Inputs = nil
		for i, p := range c.ports {
			if p.Type.DType.IsFloat() {
				c.Inputs = append(c.Inputs, i)
			}
		}
	}
	scalar, err := c.objective(d, outputs)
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
func (c *checker) objective(d *rdc.Diagram, chosen []int) (*rdc.Diagram, error) {
	b := rdc.NewBuilder()
	outputs := b.Inline(d, b.Inputs(d.Inputs()...)...)
	if err := b.Err(); err != nil {
		return nil, err
	}
	if len(chosen) == 0 {
		return nil, errors.New("the diagram has no float output")
	}
	random := c.random(forCotangents, 0)
	total := b.Full(rdc.F64.Of(), 0)
	for _, i := range chosen {
		v := outputs[i]
		cotangent := rdc.Array{Type: v.Type(), Floats: randomWeights(random, v.Type().Size())}
		if len(cotangent.Floats) > 0 {
			// Chance could make a lone weight close to 1. This one also has the other sign, and rounds nothing.
			cotangent.Floats[0] = -0.5
		}
		if len(chosen) == 1 && v.Rank() == 0 {
			c.unit = cotangent.Floats[0]
		}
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
