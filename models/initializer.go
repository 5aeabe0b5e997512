package models

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/rdcc/rdcc/rdc"
)

// An Initializer fills a new variable, given as zeros in row-major order. The
// generator depends only on the model's seed and the variable's name, so adding
// a layer leaves the first values of the others as they were.
type Initializer func(random *rand.Rand, values []float64, shape []int)

// Constant starts every element at x.
func Constant(x float64) Initializer {
	return func(_ *rand.Rand, values []float64, _ []int) {
		for i := range values {
			values[i] = x
		}
	}
}

// Uniform draws each element evenly from between -bound and bound.
func Uniform(bound float64) Initializer {
	return func(random *rand.Rand, values []float64, _ []int) {
		for i := range values {
			values[i] = bound * (2*random.Float64() - 1)
		}
	}
}

// Normal draws each element from a normal distribution about 0.
func Normal(deviation float64) Initializer {
	return func(random *rand.Rand, values []float64, _ []int) {
		for i := range values {
			values[i] = deviation * random.NormFloat64()
		}
	}
}

// fans counts the inputs that reach an output, and the outputs that an input
// reaches. A matrix is [in, out], and a convolution's weight [out, in, size...].
func fans(shape []int) (in, out float64) {
	size := float64(max(rdc.Type{Shape: shape}.Size(), 1))
	switch len(shape) {
	case 0, 1:
		return size, size
	case 2:
		return float64(max(shape[0], 1)), float64(max(shape[1], 1))
	}
	return size / float64(max(shape[0], 1)), size / float64(max(shape[1], 1))
}

// byFans chooses a distribution's scale from a weight's shape.
func byFans(distribution func(float64) Initializer, square func(in, out float64) float64) Initializer {
	return func(random *rand.Rand, values []float64, shape []int) {
		distribution(math.Sqrt(square(fans(shape))))(random, values, shape)
	}
}

// HeNormal has a variance of 2/inputs, which suits ReLU.
func HeNormal() Initializer { return byFans(Normal, func(in, _ float64) float64 { return 2 / in }) }

// HeUniform is the uniform distribution with [HeNormal]'s variance.
func HeUniform() Initializer { return byFans(Uniform, func(in, _ float64) float64 { return 6 / in }) }

// GlorotNormal has a variance of 2/(inputs + outputs), which suits tanh.
func GlorotNormal() Initializer {
	return byFans(Normal, func(in, out float64) float64 { return 2 / (in + out) })
}

// GlorotUniform is the uniform distribution with [GlorotNormal]'s variance.
func GlorotUniform() Initializer {
	return byFans(Uniform, func(in, out float64) float64 { return 6 / (in + out) })
}

// Orthogonal sees a weight as a matrix with a row for each position of its first
// axis. It makes the rows or the columns orthonormal, whichever are fewer.
func Orthogonal() Initializer {
	return func(random *rand.Rand, values []float64, shape []int) {
		if len(values) == 0 {
			return
		}
		rows := append(shape[:len(shape):len(shape)], 1)[0]
		cols := len(values) / rows
		between, within := cols, 1
		if rows > cols {
			between, within = 1, cols
		}
		var basis [][]float64
		for i := range min(rows, cols) {
			v := make([]float64, max(rows, cols))
			Normal(1)(random, v, nil)
			for _, u := range basis {
				floats.AddScaled(v, -floats.Dot(u, v), u)
			}
			floats.Scale(1/floats.Norm(v, 2), v)
			for j, x := range v {
				values[i*between+j*within] = x
			}
			basis = append(basis, v)
		}
	}
}

// likePyTorch is uniform within ±1/√n.
func likePyTorch(n int) Initializer { return Uniform(1 / math.Sqrt(float64(max(n, 1)))) }
