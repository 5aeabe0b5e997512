package main

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"
)

type object = map[string]any

// ask evaluates a function as an eval would.
func ask[Output any](t *testing.T, module, function string, input any) Output {
	t.Helper()
	text, err := json.Marshal(input)
	require.NoError(t, err)
	text, _, err = evaluate(module, function, text)
	require.NoError(t, err)
	var output Output
	require.NoError(t, json.Unmarshal(text, &output))
	return output
}

func tensorOf(shape ...int) array {
	size := 1
	for _, length := range shape {
		size *= length
	}
	return array{shape, make([]float64, size)}
}

// randomTensors returns a seeded source of tensors with elements from 0 to 1.
func randomTensors() func(shape ...int) array {
	random := rand.New(rand.NewPCG(1, 2))
	return func(shape ...int) array {
		a := tensorOf(shape...)
		for i := range a.elements {
			a.elements[i] = random.Float64()
		}
		return a
	}
}

// slope is the central difference of f, which reads x.
func slope(f func() []float64, x *float64) []float64 {
	const h = 1e-6
	middle := *x
	*x = middle + h
	slopes := f()
	*x = middle - h
	for i, below := range f() {
		slopes[i] = (slopes[i] - below) / (2 * h)
	}
	*x = middle
	return slopes
}

// assertGradient checks the first, middle and last elements of the gradient of f, which reads x.
func assertGradient(t *testing.T, f func() []float64, x array, gradient []float64) {
	t.Helper()
	n := len(x.elements)
	require.Len(t, gradient, n)
	for _, i := range []int{0, n / 2, n - 1} {
		assert.InDelta(t, slope(f, &x.elements[i])[0], gradient[i], 1e-6, "element %d", i)
	}
}

func objectiveOf(t *testing.T, module string, input object) func() []float64 {
	return func() []float64 { return ask[array](t, module, "objective", input).elements }
}

func TestLSE(t *testing.T) {
	in := object{"x": []float64{1000, 1000, 1000 + math.Ln2}}
	assert.InDelta(t, 1000+math.Log(4), ask[float64](t, "lse", "primal", in), 1e-10)
	assert.InDeltaSlice(t, []float64{0.25, 0.25, 0.5}, ask[[]float64](t, "lse", "gradient", in), 1e-10)
}

func TestLLSQ(t *testing.T) {
	// At −1, 0 and 1 the polynomial exceeds the sign by 3, 1 and 5.
	in := object{"x": []float64{1, 2, 3}, "n": 3}
	assert.Equal(t, 17.5, ask[float64](t, "llsq", "primal", in))
	assert.Equal(t, []float64{9, 2, 8}, ask[[]float64](t, "llsq", "gradient", in))
}

func TestODE(t *testing.T) {
	// The method is exact up to degree 4: yᵢ = x₀ ⋯ xᵢ tⁱ⁺¹ / (i+1)!.
	in := object{"x": []float64{1, 2, 3, 4}, "s": 3}
	assert.InDeltaSlice(t, []float64{2, 4, 8, 16}, ask[[]float64](t, "ode", "primal", in), 1e-12)
	assert.InDeltaSlice(t, []float64{16, 8, 16.0 / 3, 4}, ask[[]float64](t, "ode", "gradient", in), 1e-12)
}

func TestKMeans(t *testing.T) {
	// Newton's step leads from each centroid to the mean of its points.
	in := object{"points": [][]float64{{0, 0}, {9, 9}, {2, 4}}, "centroids": [][]float64{{0, 1}, {8, 9}}}
	assert.Equal(t, 15.0, ask[float64](t, "kmeans", "cost", in))
	assert.Equal(t, [][]float64{{-1, -1}, {-1, 0}}, ask[[][]float64](t, "kmeans", "dir", in))
}

func TestDet(t *testing.T) {
	for _, n := range []int{1, 3, largestBatched + 2} {
		elements := randomTensors()(n * n)
		in := object{"A": elements, "ell": n}
		a := mat.NewDense(n, n, elements.elements)
		assert.InDelta(t, mat.Det(a), ask[float64](t, "det", "primal", in), 1e-10)

		var cofactors mat.Dense
		require.NoError(t, cofactors.Inverse(a.T()))
		cofactors.Scale(mat.Det(a), &cofactors)
		assert.InDeltaSlice(t, cofactors.RawMatrix().Data, ask[[]float64](t, "det", "gradient", in), 1e-10)
	}
}

func TestGMMInOneDimension(t *testing.T) {
	// There a Wishart distribution is a gamma distribution.
	in := object{"x": [][]float64{{0.7}}, "m": 1, "gamma": 2, "alpha": []float64{5}, "mu": [][]float64{{0.2}}, "q": [][]float64{{0.3}}, "l": tensorOf(1, 0)}
	likelihood := distuv.Normal{Mu: 0.2, Sigma: math.Exp(-0.3)}.LogProb(0.7)
	prior := distuv.Gamma{Alpha: 1.5, Beta: 2}.LogProb(math.Exp(0.6))
	assert.InDelta(t, likelihood+prior, ask[float64](t, "gmm", "objective", in), 1e-12)
}

func TestGMMGradient(t *testing.T) {
	random := randomTensors()
	in := object{"x": random(5, 3), "m": 1, "gamma": 2, "alpha": random(2), "mu": random(2, 3), "q": random(2, 3), "l": random(2, 3)}
	gradients := ask[map[string]array](t, "gmm", "jacobian", in)
	for _, name := range []string{"alpha", "mu", "q", "l"} {
		assertGradient(t, objectiveOf(t, "gmm", in), in[name].(array), gradients[name].elements)
	}
}

func TestLSTM(t *testing.T) {
	random := randomTensors()
	params, extra := random(4, 12), random(3, 3)
	in := object{"main_params": params, "extra_params": extra, "state": random(4, 3), "sequence": random(5, 3)}
	gradient := ask[[]float64](t, "lstm", "jacobian", in)
	assertGradient(t, objectiveOf(t, "lstm", in), params, gradient[:48])
	assertGradient(t, objectiveOf(t, "lstm", in), extra, gradient[48:])
}

func TestBA(t *testing.T) {
	for _, rotation := range [][]float64{{0.3, -0.2, 0.1}, {0, 0, 0}} {
		camera, point, weight := append(rotation, 1, 1, 1, 2, 0.1, 0.2, 0.05, 0.01), []float64{2, 3, 5}, 0.5
		in := object{"n": 2, "m": 3, "p": 5, "cam": camera, "x": point, "w": &weight, "feat": []float64{1, 2}}
		reprojection := func() []float64 {
			var errors struct{ Elements []float64 }
			require.NoError(t, json.Unmarshal(ask[map[string]json.RawMessage](t, "ba", "objective", in)["reproj_error"], &errors))
			return errors.Elements
		}
		matrix := ask[map[string][]float64](t, "ba", "jacobian", in)
		for column, x := range map[int]*float64{1: &camera[1], 4: &camera[4], 10: &camera[10], 13: &point[2], 14: &weight} {
			got := []float64{matrix["vals"][column], matrix["vals"][blockWidth+column]}
			assert.InDeltaSlice(t, slope(reprojection, x), got, 1e-6, "column %d", column)
		}
		assert.Equal(t, -1.0, matrix["vals"][30])

		block := []float64{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 22, 23, 24, 31}
		assert.Equal(t, slices.Concat(block, block, []float64{35}), matrix["cols"])
		assert.Equal(t, []float64{120, 135, 150, 151, 152, 153, 154, 155}, matrix["rows"][8:16])
	}
}

func TestHT(t *testing.T) {
	const bones, vertices = 22, 4
	random := randomTensors()
	parents := slices.Repeat([]int{0}, bones)
	parents[0] = -1
	for bone := 1; bone <= fingers*bonesPerFinger; bone++ {
		if bone%bonesPerFinger != 1 {
			parents[bone] = bone - 1
		}
	}
	model := object{
		"parents": parents, "base_relatives": random(bones, 4, 4), "inverse_base_absolutes": random(bones, 4, 4),
		"base_positions": random(vertices, 4), "weights": random(vertices, bones),
		"triangles": [][]int{{0, 1, 2}, {3, 2, 0}}, "is_mirrored": true,
	}
	for _, us := range []array{tensorOf(0), random(2, 2)} {
		theta := random(26)
		in := object{"theta": theta, "us": us, "data": object{"model": model, "correspondences": []int{1, 0}, "points": random(2, 3)}}
		objective := objectiveOf(t, "ht", in)
		jacobian := mat.NewDense(6, 26+len(us.elements)/2, ask[array](t, "ht", "jacobian", in).elements)
		for _, i := range []int{0, 7, 25} {
			assert.InDeltaSlice(t, slope(objective, &theta.elements[i]), mat.Col(nil, len(us.elements)/2+i, jacobian), 1e-4)
		}
		if len(us.elements) > 0 {
			assert.InDeltaSlice(t, slope(objective, &us.elements[3])[3:], mat.Col(nil, 1, jacobian)[3:], 1e-4)
		}
	}
}

func TestSaddleIsAtTheOrigin(t *testing.T) {
	for variant := range modules["saddle"] {
		assert.InDeltaSlice(t, []float64{0, 0, 0, 0}, ask[[]float64](t, "saddle", variant, object{"start": []float64{2, -1}}), 1e-4, variant)
	}
}

func TestParticlePassesThroughTheOrigin(t *testing.T) {
	for variant := range modules["particle"] {
		w := ask[float64](t, "particle", variant, object{"w": 0.1})

		// The same flight, by Coulomb's law.
		position, velocity := 8i, 0.75+0i
		for imag(position+timeStep*velocity) > 0 {
			var force complex128
			for _, charge := range []complex128{complex(10, 10-w), 10} {
				away := position - charge
				force += away / complex(math.Pow(math.Hypot(real(away), imag(away)), 3), 0)
			}
			position += timeStep * velocity
			velocity += timeStep * force
		}
		assert.InDelta(t, 0, real(position)-imag(position)*real(velocity)/imag(velocity), 1e-2, variant)
	}
}
