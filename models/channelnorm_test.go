package models_test

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/gradcheck"
	"github.com/rdcc/rdcc/rdc"
)

func TestNormsOfChannelsHaveTheirGradients(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	for name, layer := range map[string]m.Layer{"batch": m.BatchNorm(), "one group": m.GroupNorm(1), "two groups": m.GroupNorm(2)} {
		for _, example := range [][]int{{6}, {6, 5}, {6, 2, 3}} {
			model := newModel(t, layer, rdc.F64.Of(example...), m.Options{})
			batch := rdc.NewArray(rdc.F64.Of(append([]int{3}, example...)...))
			filled := [][]float64{batch.Floats}
			for _, v := range model.Variables() {
				filled = append(filled, v.Value.Float64s())
			}
			for _, values := range filled {
				for i := range values {
					values[i] = random.NormFloat64()
				}
			}
			x := tensorOf(t, batch)
			objective, inputs, err := model.Objective(func(output, _ rdc.Value) rdc.Value { return rdc.Sum(rdc.Sin(output)) }, x, x)
			require.NoError(t, err)
			report, err := gradcheck.Check(objective, inputs, gradcheck.Options{Samples: 8})
			require.NoError(t, err)
			assert.True(t, report.OK, "%s of %v: %v", name, example, report)
		}
	}
}
