package lang_test

import (
	"flag"
	"fmt"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/models/lang/internal/interp"
	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

const referencePath = "../../docs/language.md"

var update = flag.Bool("update", false, "rewrite the tables of built-ins in docs/language.md")

func reference(t *testing.T) string {
	text, err := os.ReadFile(referencePath)
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func examples(t *testing.T) []string {
	var sources []string
	for _, match := range regexp.MustCompile("(?s)```rdc\n(.*?)```").FindAllStringSubmatch(reference(t), -1) {
		sources = append(sources, match[1])
	}
	require.NotEmpty(t, sources)
	return sources
}

func TestReferenceIsCurrent(t *testing.T) {
	const marker = "-update -->\n"
	prose, tables, found := strings.Cut(reference(t), marker)
	require.True(t, found)
	if *update {
		tables = interp.Reference()
		require.NoError(t, os.WriteFile(referencePath, []byte(prose+marker+tables), 0o644))
	}
	assert.Equal(t, interp.Reference(), tables, "run this test with -update")
	for _, limit := range []int{
		syntax.MaxSize, syntax.MaxWord, syntax.MaxNesting, interp.MaxParameters, interp.MaxDepth, interp.MaxRank, interp.MaxWeights, interp.MaxSteps,
	} {
		assert.Contains(t, prose, fmt.Sprintf("| %d ", limit))
	}
	_, err := build("block head(x) {\n    param w: f32[128, 10]\n    return x @ w\n}\nmodel = flatten ; head", rdc.F32.Of(64))
	assert.Contains(t, prose, "```text\n"+err.Error()+"\n```")
}

func TestExamplesTrain(t *testing.T) {
	for _, source := range examples(t) {
		program, err := lang.Parse("example.rdc", []byte(source))
		require.NoError(t, err)
		inputs, ok := program.Inputs()
		model, err := models.NewMany(program.Network(program.Outputs()), inputs, models.Options{Threads: 1})
		require.NoError(t, err)
		require.True(t, ok)

		var x []*tensor.Dense
		for _, input := range inputs {
			x = append(x, ramp(t, 4, input.Type))
		}
		y, loss := ramp(t, 4, rdc.I32.Of()), models.CrossEntropy
		if program.Reconstructs() {
			y, loss = x[0], program.Loss()
		}
		trainer, err := models.NewTrainer(model, loss, models.Adam{Rate: 1e-4})
		require.NoError(t, err)
		before, err := model.Evaluator(loss).EvaluateMany(t.Context(), x, y)
		require.NoError(t, err)
		for range 5 {
			_, err := trainer.StepMany(x, y)
			require.NoError(t, err)
		}
		after, err := model.Evaluator(loss).EvaluateMany(t.Context(), x, y)
		require.NoError(t, err)
		assert.Less(t, after[0], before[0], source)
	}
}

func TestTheExampleSolvesItsEquation(t *testing.T) {
	sources := examples(t)
	program, err := lang.Parse("ode.rdc", []byte(sources[len(sources)-1]))
	require.NoError(t, err)
	model, err := models.New(program.Network(1), rdc.F32.Of(1), models.Options{Threads: 1})
	require.NoError(t, err)
	trainer, err := models.NewTrainer(model, program.Loss(), models.Adam{Rate: 0.01})
	require.NoError(t, err)
	times := column(0, 0.2, 0.4, 0.6, 0.8, 1)
	for range 1000 {
		_, err := trainer.Step(times, times)
		require.NoError(t, err)
	}
	u, err := model.Predict(column(1))
	require.NoError(t, err)
	assert.InDeltaSlice(t, []float32{0.3679, -0.3679}, u.Float32s(), 0.02)
}
