package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

var update = flag.Bool("update", false, "train the model again, and write model.safetensors")

func TestTheEmbeddedModelAnswers(t *testing.T) {
	if *update {
		writeModel(t)
		t.Skip("the new model is embedded at the next build")
	}
	model, err := models.LoadFS(files, "model.safetensors", nil, models.Options{})
	require.NoError(t, err)
	post := func(body string) *httptest.ResponseRecorder {
		response := httptest.NewRecorder()
		predict(model)(response, httptest.NewRequestWithContext(t.Context(), http.MethodPost, "/predict", strings.NewReader(body)))
		return response
	}
	var outputs []float64
	require.NoError(t, json.Unmarshal(post("[0, 1, 1, 1, 1, 0]").Body.Bytes(), &outputs))
	assert.InDeltaSlice(t, []float64{1, 0, 1}, outputs, 0.01)

	odd := post("[0, 1, 1]")
	assert.Equal(t, http.StatusBadRequest, odd.Code)
	assert.Contains(t, odd.Body.String(), "3 values do not fit")
}

func writeModel(t *testing.T) {
	x, err := models.Tensor([]float32{0, 0, 0, 1, 1, 0, 1, 1}, 4, 2)
	require.NoError(t, err)
	y, err := models.Tensor([]float32{0, 1, 1, 0})
	require.NoError(t, err)
	model, err := models.New(models.Sequential(models.Dense(8), models.Tanh(), models.Dense(1)), rdc.F32.Of(2), models.Options{Seed: 1})
	require.NoError(t, err)
	trainer, err := models.NewTrainer(model, models.SquaredError, models.Adam{Rate: 0.05})
	require.NoError(t, err)
	for range 300 {
		_, err := trainer.Step(x, y)
		require.NoError(t, err)
	}
	var file bytes.Buffer
	require.NoError(t, model.Save(&file))
	require.NoError(t, os.WriteFile("model.safetensors", file.Bytes(), 0o644))
}
