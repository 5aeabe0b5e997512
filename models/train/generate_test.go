package train

import (
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
)

func TestGenerateContinuesThePrompt(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cycle.txt")
	require.NoError(t, os.WriteFile(path, []byte(strings.Repeat("aé日\n", 50)), 0o600))
	text, err := data.Load(path, data.Options{Context: 3})
	require.NoError(t, err)
	run, err := Fit(models.Embedding(4, 4), text, Options{Steps: 60, Optimizer: models.Adam{Rate: 0.3}})
	require.NoError(t, err)
	for prompt, want := range map[string]string{"": "aé日\na", "a": "é日\naé", "aé日\naé": "日\naé日", "é?": "日\naé日", "?": "aé日\na"} {
		var got strings.Builder
		require.NoError(t, run.Generate(&got, prompt, Sampling{Length: 5, TopK: 1}))
		assert.Equal(t, want, got.String(), prompt)
	}
	assert.ErrorContains(t, run.Generate(nil, "", Sampling{Temperature: math.NaN()}), "temperature")
	_, err = run.Predict(text.Train.X)
	assert.ErrorContains(t, err, "use Generate")
}
