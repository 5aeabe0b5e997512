package gradcheck

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// point is the function and its compiled gradient at one value of the inputs.
type point struct {
	*checker
	inputs     []rdc.Array
	smooth     *piece
	value      float64
	valueError float64 // from float64 rounding

	// By input, and then by element.
	compiled, interpreted, allowed map[int][]float64
}

func (c *checker) at(inputs []rdc.Array) (*point, error) {
	smooth, err := pieceAt(c.function, inputs)
	if err != nil {
		return nil, err
	}
	p := &point{checker: c, inputs: inputs, smooth: smooth, value: smooth.outputs[0].Floats[0]}
	if err := p.runProgram(); err != nil {
		return nil, err
	}
	var valueErr, toleranceErr error
	c.together(func() { toleranceErr = p.setTolerances() }, func() { valueErr = p.setValueError() })
	return p, cmp.Or(valueErr, toleranceErr)
}

func (p *point) setValueError() error {
	errors, err := rounding{p.random(forRounding, 0), doubleEpsilon, doubleEpsilon}.errorsOf(p.smooth, p.inputs)
	if err != nil {
		return err
	}
	p.valueError = max(errors[0][0], doubleEpsilon*math.Abs(p.value))
	return nil
}

func (p *point) runProgram() (err error) {
	tensors := make([]*tensor.Dense, len(p.inputs))
	for i, a := range p.inputs {
		if tensors[i], err = a.Tensor(); err != nil {
			return err
		}
	}
	outputs, err := p.program.Run(tensors...)
	if err != nil {
		return err
	}
	p.compiled = map[int][]float64{}
	for k, input := range p.Inputs {
		gradient, err := rdc.ArrayOf(outputs[1+k])
		if err != nil {
			return err
		}
		p.compiled[input] = gradient.Floats
	}
	return nil
}

// setTolerances uses the interpreter alone, so that a fault of the compiler's
// cannot widen them.
func (p *point) setTolerances() error {
	exact, err := pieceAt(p.gradient, p.inputs)
	if err != nil {
		return err
	}
	errors, err := rounding{p.random(forRounding, 1), singleEpsilon, doubleEpsilon}.errorsOf(exact, p.inputs)
	if err != nil {
		return err
	}
	p.interpreted, p.allowed = map[int][]float64{}, map[int][]float64{}
	for k, input := range p.Inputs {
		p.interpreted[input] = exact.outputs[1+k].Floats
		p.allowed[input] = tolerances(p.interpreted[input], errors[1+k], exact.single)
	}
	return nil
}

// A probe is a direction that moves consecutive elements of one input.
type probe struct {
	input, first int
	weights      []float64
}

func (p probe) dot(gradients map[int][]float64) float64 {
	return floats.Dot(p.weights, gradients[p.input][p.first:][:len(p.weights)])
}

func (p probe) halves() (left, right probe) {
	half := len(p.weights) / 2
	return probe{p.input, p.first, p.weights[:half]}, probe{p.input, p.first + half, p.weights[half:]}
}

// comparison is one derivative, found both ways.
type comparison struct {
	probe
	compiled, numeric, tolerance float64
}

// excess is the disagreement as a multiple of the tolerance.
func (c comparison) excess() float64 {
	if !isFinite(c.compiled) || !isFinite(c.numeric) || !isFinite(c.tolerance) {
		return math.Inf(1)
	}
	return math.Abs(c.compiled-c.numeric) / c.tolerance
}

func (c comparison) agrees() bool { return c.excess() <= 1 }

// isSharp reports whether the tolerance is small enough to mean something.
func (c comparison) isSharp() bool { return c.tolerance <= max(1e-4, 0.01*math.Abs(c.numeric)) }

const (
	firstStep  = 0x1p-17
	stepRatio  = 8
	stepsToTry = 14
)

func (p *point) compare(along probe) comparison {
	c, allowed := comparison{probe: along, compiled: along.dot(p.compiled)}, 0.0
	for i, w := range along.weights {
		allowed = math.Hypot(allowed, w*p.allowed[along.input][along.first+i])
	}
	step := firstStep
	if len(along.weights) == 1 {
		step *= scaleOf(p.inputs[along.input].Floats[along.first])
	}
	c.numeric, c.tolerance = p.slope(along, step), allowed+p.slopeError(step)
	if !c.agrees() && isFinite(c.compiled) && isFinite(p.value) {
		numeric, uncertainty := p.refine(along, step, c.numeric)
		c.numeric, c.tolerance = numeric, allowed+uncertainty
	}
	return c
}

// refine shrinks the step until rounding outweighs curvature. It never sees the
// compiled value, so it cannot pick whichever step happens to agree.
func (p *point) refine(along probe, step, slope float64) (best, uncertainty float64) {
	best, uncertainty = slope, math.Inf(1)
	for range stepsToTry {
		finer := p.slope(along, step/stepRatio)
		if u := 2*math.Abs(slope-finer) + p.slopeError(step); u < uncertainty {
			best, uncertainty = slope, u
		}
		if step, slope = step/stepRatio, finer; p.slopeError(step) >= uncertainty {
			break
		}
	}
	return best, uncertainty
}

func (p *point) slopeError(step float64) float64 { return safety * p.valueError / step }

// slope is the central difference along a probe.
func (p *point) slope(along probe, step float64) float64 {
	inputs, origin := slices.Clone(p.inputs), p.inputs[along.input].Floats
	moved := slices.Clone(origin)
	inputs[along.input].Floats = moved
	return fd.Derivative(func(t float64) float64 {
		for i, w := range along.weights {
			moved[along.first+i] = origin[along.first+i] + t*w
		}
		outputs, err := p.smooth.run(inputs)
		if err != nil {
			// Every index is pinned, so what ran once runs again; if not, fail.
			return math.NaN()
		}
		return outputs[0].Floats[0]
	}, 0, &fd.Settings{Formula: fd.Central, Step: step})
}
