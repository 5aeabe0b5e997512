package models_test

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	numbers "gonum.org/v1/gonum/floats"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// answer is what bench/peers/oracle/answers.py records of a case.
type answer struct {
	Input, Target   []int
	Tokens, Classes int // if not 0, the inputs or the targets are integers below it
	Scale           float64
	Digests         [][]float64
}

// The streams of noise. Those of the weights count from 0.
const inputStream, targetStream, projectionStream = 1000, 2000, 3000

func TestResultsMatchPyTorch(t *testing.T) {
	text, err := os.ReadFile("testdata/pytorch.json")
	require.NoError(t, err)
	var answers map[string]answer
	require.NoError(t, json.Unmarshal(text, &answers))
	cases := pyTorchCases()
	require.ElementsMatch(t, slices.Collect(maps.Keys(answers)), slices.Collect(maps.Keys(cases)))

	for name, c := range cases {
		t.Run(name+"/float64", func(t *testing.T) { c.compare(t, answers[name], models.Options{Float64: true}, 1e-10) })
		for _, kernels := range runtime.KernelSets() {
			t.Run(name+"/"+kernels, func(t *testing.T) { c.compare(t, answers[name], models.Options{Kernels: kernels}, 2e-5) })
		}
	}
}

// compare allows each number an error in proportion to its tensor's length.
func (c pyTorchCase) compare(t *testing.T, want answer, options models.Options, tolerance float64) {
	input := rdc.F32.Of(want.Input[1:]...)
	if want.Tokens > 0 {
		input.DType = rdc.I32
	}
	model := newModel(t, c.network, input, options)
	stream := 0
	for _, v := range model.Variables() {
		if v.Trainable {
			weights := noise(stream, v.Type.Size())
			numbers.Scale(want.Scale, weights)
			copy(v.Value.Raw, tensorOf(t, rdc.Array{Type: v.Type, Floats: weights}).Raw)
			stream++
		}
	}
	x, _ := want.batch(t, 0)
	results := []result{{"output", predict(t, model, x)}}
	if c.optimizer == nil {
		results = append(results, c.gradients(t, model, want, options)...)
	} else {
		results = append(results, c.twentySteps(t, model, want)...)
	}
	require.Len(t, results, len(want.Digests))
	for i, r := range results {
		limit := tolerance * want.Digests[i][1]
		if r.name == "grad.x" && options.Float64 {
			limit += 0x1p-24 * want.Digests[i][1] // it has the input's type
		}
		assert.InDeltaSlice(t, want.Digests[i], digest(r.values), limit, r.name)
	}
}

type result struct {
	name   string
	values []float64
}

func (c pyTorchCase) gradients(t *testing.T, model *models.Model, want answer, options models.Options) []result {
	x, y := want.batch(t, 0)
	objective, inputs, err := model.Objective(c.loss, x, y)
	require.NoError(t, err)
	var wrt []int
	if want.Tokens == 0 {
		wrt = append(wrt, 0)
	}
	for _, v := range model.Variables() {
		if v.Trainable {
			wrt = append(wrt, slices.Index(inputs, v.Value))
		}
	}
	gradient, err := rdc.Gradient(objective, wrt...)
	require.NoError(t, err)
	program, err := lower.Compile(gradient, lower.Options{Kernels: options.Kernels})
	require.NoError(t, err)
	outputs, err := program.Run(inputs...)
	require.NoError(t, err)
	results := []result{{"loss", floats(t, outputs[0])}}
	for i := len(outputs) - len(wrt); i < len(outputs); i++ {
		results = append(results, result{gradient.Outputs()[i].Name, floats(t, outputs[i])})
	}
	return results
}

func (c pyTorchCase) twentySteps(t *testing.T, model *models.Model, want answer) []result {
	trainer, losses := newTrainer(t, model, c.loss, c.optimizer), make([]float64, 20)
	for i := range losses {
		x, y := want.batch(t, i)
		losses[i] = step(t, trainer, x, y)
	}
	x, _ := want.batch(t, 0)
	results := []result{{"losses", losses}, {"final output", predict(t, model, x)}}
	for _, v := range model.Variables() {
		results = append(results, result{v.Name, floats(t, v.Value)})
	}
	return results
}

func (a answer) batch(t *testing.T, step int) (x, y *tensor.Dense) {
	return draw(t, inputStream+step, a.Input, a.Tokens), draw(t, targetStream+step, a.Target, a.Classes)
}

// draw returns floats, or class numbers if there are classes.
func draw(t *testing.T, stream int, shape []int, classes int) *tensor.Dense {
	values := noise(stream, rdc.F32.Of(shape...).Size())
	if classes == 0 {
		return tensorOf(t, rdc.Array{Type: rdc.F32.Of(shape...), Floats: values})
	}
	labels := make([]int32, len(values))
	for i, x := range values {
		labels[i] = int32((x + 1) / 2 * float64(classes))
	}
	return dense(labels, shape...)
}

// noise hashes each position to a number in [-1, 1) that float32 holds exactly.
func noise(stream, size int) []float64 {
	values := make([]float64, size)
	for i := range values {
		h := uint32(i+1_000_003*stream) * 1_103_515_245
		h = (h ^ h>>15) * 1_597_334_677
		values[i] = float64(h>>12)/(1<<19) - 1
	}
	return values
}

// digest returns the size, the length, two projections and three samples.
func digest(v []float64) []float64 {
	n := len(v)
	return []float64{
		float64(n), numbers.Norm(v, 2),
		numbers.Dot(v, noise(projectionStream, n)), numbers.Dot(v, noise(projectionStream+1, n)),
		v[0], v[n/2], v[n-1],
	}
}
