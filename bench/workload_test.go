package bench

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
)

func TestWorkloadsHavePyTorchsParameterCounts(t *testing.T) {
	for name, want := range map[string]int{"cnn": 20490, "gpt": 429664, "gru": 61962} {
		w, err := Find(name)
		require.NoError(t, err)
		model, err := w.model(1)
		require.NoError(t, err)
		assert.Equal(t, want, model.ParameterCount(), name)
		x, labels, err := w.batch(model.Output())
		require.NoError(t, err)
		_, _, err = model.Objective(models.CrossEntropy, x, labels[0])
		assert.NoError(t, err, name)
	}
}
