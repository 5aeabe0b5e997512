package models_test

import (
	"math"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat"

	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func TestFirstWeightsHaveTheRightSpread(t *testing.T) {
	const uniform, normal = -1.2, 0 // excess kurtosis
	rows, image, sequence := rdc.F32.Of(100), rdc.F32.Of(40, 3, 3), rdc.F32.Of(1, 100)
	for i, c := range []struct {
		layer              m.Layer
		input              rdc.Type
		variance, kurtosis float64
	}{
		{m.Dense(300), rows, 1.0 / 3 / 100, uniform},
		{m.Conv(100, 3), image, 1.0 / 3 / 360, uniform},
		{m.Conv(200, 3, m.Groups(2)), image, 1.0 / 3 / 180, uniform},
		{m.ConvTranspose(100, 3), image, 1.0 / 3 / 900, uniform},
		{m.LSTM(80), sequence, 1.0 / 3 / 80, uniform},
		{m.Embedding(300, 100), rdc.I32.Of(), 1, normal},
		{m.Dense(300, m.Init(m.HeNormal())), rows, 2.0 / 100, normal},
		{m.Dense(300, m.Init(m.HeUniform())), rows, 2.0 / 100, uniform},
		{m.Dense(300, m.Init(m.GlorotNormal())), rows, 2.0 / 400, normal},
		{m.Dense(300, m.Init(m.GlorotUniform())), rows, 2.0 / 400, uniform},
		{m.Conv(100, 3, m.Init(m.HeNormal())), image, 2.0 / 360, normal},
		{m.Conv(100, 3, m.Init(m.GlorotUniform())), image, 2.0 / (360 + 900), uniform},
	} {
		weights := floats(t, newModel(t, c.layer, c.input, m.Options{}).Variables()[0].Value)
		mean, variance := stat.MeanVariance(weights, nil)
		assert.InDelta(t, 0, mean, 0.03*math.Sqrt(c.variance), "case %d", i)
		assert.InEpsilon(t, c.variance, variance, 0.04, "case %d", i)
		assert.InDelta(t, c.kurtosis, stat.ExKurtosis(weights, nil), 0.15, "case %d", i)
	}
}

func TestOrthogonalWeights(t *testing.T) {
	for _, shape := range [][2]int{{20, 20}, {5, 30}, {30, 5}, {1, 1}} {
		values := valuesByName(t, newModel(t, m.Dense(shape[1], m.Init(m.Orthogonal())), rdc.F64.Of(shape[0]), m.Options{}).Variables())
		var svd mat.SVD
		svd.Factorize(mat.NewDense(shape[0], shape[1], values["weight"]), mat.SVDNone)
		assert.InDeltaSlice(t, slices.Repeat([]float64{1}, min(shape[0], shape[1])), svd.Values(nil), 1e-10)
		assert.Equal(t, make([]float64, shape[1]), values["bias"])
	}
}
