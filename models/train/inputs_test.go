package train

import (
	"bytes"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/rdc"
)

// scaledEmbedding multiplies the vector of each id by a float.
var scaledEmbedding = models.MultiFunc(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
	return []rdc.Value{rdc.Mul(s.Call("table", models.Embedding(5, 3), in[0]), in[1])}
})

func idsAndScales() *data.Dataset {
	const rows = 37
	ids, scales, labels := make([]int32, rows), make([]float32, rows), make([]int32, rows)
	for i := range rows {
		ids[i], scales[i], labels[i] = int32(i%5), float32(i%7-3), int32(i%3)
	}
	set := data.Set{
		X:    tensor.New(tensor.WithBacking(ids)),
		More: []*tensor.Dense{tensor.New(tensor.WithShape(rows, 1), tensor.WithBacking(scales))},
		Y:    tensor.New(tensor.WithBacking(labels)),
	}
	return &data.Dataset{Train: set, Test: set}
}

func TestRanksDivideSeveralInputs(t *testing.T) {
	checkRanksMatchOneProcess(t, scaledEmbedding, idsAndScales())
}

func TestRanksCountOnlyLabelledPositions(t *testing.T) {
	const rows, positions = 19, 4
	ids, labels := make([]int32, rows*positions), make([]int32, rows*positions)
	for i := range ids {
		ids[i], labels[i] = int32(i%5), int32(i%3)
		if i%7 < 3 {
			labels[i] = -1
		}
	}
	set := data.Set{
		X: tensor.New(tensor.WithShape(rows, positions), tensor.WithBacking(ids)),
		Y: tensor.New(tensor.WithShape(rows, positions), tensor.WithBacking(labels)),
	}
	encoding := &data.Encoding{Shape: []int{positions}, Positions: []int{positions}, Classes: []string{"a", "b", "c"}}
	classesFirst := models.Activation(func(x rdc.Value) rdc.Value { return rdc.Transpose(x, 0, 2, 1) })
	network := models.Sequential(models.Embedding(5, 3), classesFirst)
	checkRanksMatchOneProcess(t, network, &data.Dataset{Train: set, Test: set, Encoding: encoding})
}

func checkRanksMatchOneProcess(t *testing.T, network models.Layer, dataset *data.Dataset) {
	fit := func(ranks models.Ranks) (*Result, error) {
		return Fit(network, dataset, Options{Epochs: 3, Batch: 8, Ranks: ranks})
	}
	alone, err := fit(nil)
	require.NoError(t, err)
	results, errs := together(3, fit)
	for rank, result := range results {
		require.NoError(t, errs[rank])
		assert.InDeltaSlice(t, alone.Model.Variables()[0].Value.Float32s(), result.Model.Variables()[0].Value.Float32s(), 1e-5)
		assert.InDelta(t, alone.Final.Test.Loss, result.Final.Test.Loss, 1e-5)
	}
}

func TestSeveralInputsPredictFromTheStoredDiagram(t *testing.T) {
	dataset, dir := idsAndScales(), t.TempDir()
	result, err := Fit(scaledEmbedding, dataset, Options{Steps: 2, Dir: dir})
	require.NoError(t, err)
	run, err := Load(dir, nil, models.Options{})
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, result.Model.Save(&file))
	saved, err := models.Load(&file, nil, models.Options{})
	require.NoError(t, err)

	table := result.Model.Variables()[0].Value.Float32s()
	var want []float32
	for row, id := range dataset.Train.X.Int32s() {
		for _, element := range table[3*id:][:3] {
			want = append(want, element*dataset.Train.More[0].Float32s()[row])
		}
	}
	for _, model := range []*models.Model{result.Model, run.Model, saved} {
		got, err := model.PredictMany(t.Context(), dataset.Train.Inputs())
		require.NoError(t, err)
		assert.Equal(t, want, got.Float32s())
		_, err = model.Predict(dataset.Train.X)
		assert.ErrorContains(t, err, "the model has 2 inputs, not 1")
	}
}
