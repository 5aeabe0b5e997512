package generate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestDrawsFollowTheSoftmax(t *testing.T) {
	const draws = 20000
	logits := []float64{math.Log(1), math.Log(4), math.Inf(-1), math.Log(3)}
	for sampler, want := range map[Sampler][]float64{
		{Temperature: 1}:          {1. / 8, 4. / 8, 0, 3. / 8},
		{Temperature: 0.5}:        {1. / 26, 16. / 26, 0, 9. / 26},
		{Temperature: 1e-320}:     {0, 1, 0, 0},
		{Temperature: 1, TopK: 2}: {0, 4. / 7, 0, 3. / 7},
	} {
		sampler.Random = rand.New(rand.NewPCG(1, 2))
		got := make([]float64, len(logits))
		for range draws {
			got[sampler.draw(logits)] += 1. / draws
		}
		assert.InDeltaSlice(t, want, got, 0.01, sampler)
	}
}
