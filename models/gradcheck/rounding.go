package gradcheck

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

const (
	// safety is how much larger real rounding errors may be than simulated ones:
	// kernels add up long sums in their own order, and approximate functions.
	safety = 64
	// trials is enough that the simulated errors are not all small by chance.
	trials = 3

	singleEpsilon = 0x1p-23
	doubleEpsilon = 0x1p-52
)

// rounding imitates rounding errors with random relative ones.
type rounding struct {
	random         *rand.Rand
	single, double float64 // the largest error in an F32 and in an F64
}

func (r rounding) sizeFor(d rdc.DType) float64 {
	if d == rdc.F32 {
		return r.single
	}
	return r.double
}

func (r rounding) result(op *rdc.Op, a rdc.Array) rdc.Array {
	switch op.Kind {
	case prim.Const, prim.Reshape, prim.Broadcast, prim.Transpose, prim.Gather, prim.Scatter, prim.Select, prim.Max, prim.Min,
		prim.Slice, prim.Concat, prim.Barrier, prim.Random:
		return a // these are exact
	}
	return r.array(a)
}

func (r rounding) array(a rdc.Array) rdc.Array {
	size := r.sizeFor(a.Type.DType)
	a.Floats = slices.Clone(a.Floats)
	for i, x := range a.Floats {
		// Small whole numbers are exact, and as exponents must stay whole.
		if x != math.Trunc(x) || math.Abs(x) > 1024 {
			a.Floats[i] *= 1 + size*(2*r.random.Float64()-1)
		}
	}
	return a
}

// everyElement disturbs zeros and other whole numbers too.
func (r rounding) everyElement(a rdc.Array) rdc.Array {
	size := r.sizeFor(a.Type.DType)
	a.Floats = slices.Clone(a.Floats)
	for i, x := range a.Floats {
		change := size * (2*r.random.Float64() - 1)
		if a.Floats[i] = x * (1 + change); x == 0 {
			a.Floats[i] = change / safety
		}
	}
	return a
}

func (r rounding) arrays(arrays []rdc.Array) []rdc.Array {
	disturbed := make([]rdc.Array, len(arrays))
	for i, a := range arrays {
		disturbed[i] = r.array(a)
	}
	return disturbed
}

// errorsOf returns the root mean square of the change that rounding makes in
// each element of each output.
func (r rounding) errorsOf(p *piece, inputs []rdc.Array) ([][]float64, error) {
	sizes := make([][]float64, len(p.outputs))
	for k, a := range p.outputs {
		sizes[k] = make([]float64, len(a.Floats))
	}
	for range trials {
		outputs, err := p.runDisturbed(r.arrays(inputs), r.result, nil)
		if err != nil {
			return nil, err
		}
		for k, a := range outputs {
			for i, x := range a.Floats {
				if change := x - p.outputs[k].Floats[i]; isFinite(change) {
					sizes[k][i] = math.Hypot(sizes[k][i], change/math.Sqrt(trials))
				}
			}
		}
	}
	return sizes, nil
}

// tolerances returns how far each element of a compiled gradient may be from
// the truth, given its exact value and its simulated rounding error.
func tolerances(gradient, errors []float64, single bool) []float64 {
	relative, smallest := 1e-7, 0x1p-1022
	if single {
		relative, smallest = 1e-4, 0x1p-126
	}
	// An element's own estimate is rough, so it gets at least the typical one.
	const sample = 1024
	var typical []float64
	for i := 0; i < len(errors); i += 1 + len(errors)/sample {
		typical = append(typical, errors[i])
	}
	slices.Sort(typical)
	allowed := make([]float64, len(gradient))
	for i, g := range gradient {
		allowed[i] = safety * max(errors[i], typical[(len(typical)-1)/2], smallest)
		if isFinite(g) {
			allowed[i] += relative * math.Abs(g)
		}
	}
	return allowed
}

func isFinite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }

// scaleOf is the size against which a change in x counts as small.
func scaleOf(x float64) float64 {
	if !isFinite(x) {
		return 1
	}
	return max(1, math.Abs(x))
}
