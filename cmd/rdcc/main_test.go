package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func rdcc(line string) (code int, stdout, stderr string) {
	var out, errs strings.Builder
	code = run(strings.Fields(line), &out, &errs)
	return code, out.String(), errs.String()
}

// lastJSON runs a command whose every line of output must be a JSON object.
func lastJSON(t *testing.T, line string) (last map[string]any) {
	t.Helper()
	code, stdout, stderr := rdcc(line + " --json")
	require.Zero(t, code, stderr)
	for line := range strings.Lines(stdout) {
		last = nil
		require.NoError(t, json.Unmarshal([]byte(line), &last), line)
	}
	return last
}

func predictions(t *testing.T, line string) [][]string {
	t.Helper()
	code, stdout, stderr := rdcc(line)
	require.Zero(t, code, stderr)
	rows, err := csv.NewReader(strings.NewReader(stdout)).ReadAll()
	require.NoError(t, err)
	require.Equal(t, "prediction", rows[0][0])
	return rows[1:]
}

func writeTable(t *testing.T, name, header string, rows int, row func(i int) string) {
	lines := []string{header}
	for i := range rows {
		lines = append(lines, row(i))
	}
	require.NoError(t, os.WriteFile(name, []byte(strings.Join(lines, "\n")+"\n"), 0o600))
}

func TestTrainWithoutArgumentsLearnsTheDigits(t *testing.T) {
	if testing.Short() {
		t.Skip("it trains to convergence")
	}
	t.Chdir(t.TempDir())
	result := lastJSON(t, "train")
	assert.GreaterOrEqual(t, result["test_accuracy"], 0.95)
	assert.EqualValues(t, 50826, result["parameters"])
	assert.EqualValues(t, 1797, result["rows"].(float64)+result["test_rows"].(float64))
	for _, key := range []string{"steps", "train_loss", "test_loss", "kernels", "weights_sha256"} {
		assert.NotEmpty(t, result[key], key)
	}

	code, stdout, stderr := rdcc("train --steps 2")
	assert.Zero(t, code)
	assert.Contains(t, stderr, "epoch 1/1")
	assert.Contains(t, stdout, "test accuracy")
	runs, err := filepath.Glob(filepath.Join("runs", "*", "model.safetensors"))
	require.NoError(t, err)
	assert.Len(t, runs, 2)
}

func TestTheSeedFixesTheWeightsOnAnyNumberOfThreads(t *testing.T) {
	t.Chdir(t.TempDir())
	hash := func(flags string) any { return lastJSON(t, "train --steps 30 "+flags)["weights_sha256"] }
	first := hash("--threads 1")
	assert.Equal(t, first, hash("--threads 2"))
	assert.NotEqual(t, first, hash("--seed 1"))
	assert.NotEqual(t, first, hash("--optimizer sgd"))
}

func TestPredictedLabelsAreNeverFormulas(t *testing.T) {
	if testing.Short() {
		t.Skip("it trains to convergence")
	}
	t.Chdir(t.TempDir())
	labels := []string{"=1+1", "-1", `"a,b"`}
	writeTable(t, "train.csv", "kind,x", 90, func(i int) string { return fmt.Sprint(labels[i%3], ",", i%3) })
	writeTable(t, "new.csv", "x", 3, strconv.Itoa)
	assert.EqualValues(t, 1, lastJSON(t, "train --data train.csv --target kind --out run")["test_accuracy"])
	rows := predictions(t, "predict run --data new.csv")
	require.Len(t, rows, 3)
	assert.Equal(t, []string{"'=1+1", "-1", "a,b"}, []string{rows[0][0], rows[1][0], rows[2][0]})
}

func TestRegression(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTable(t, "line.csv", "x,y", 200, func(i int) string { return fmt.Sprint(i, ",", 1000+2.5*float64(i)) })
	result := lastJSON(t, "train --data line.csv --out run --batch 16")
	assert.Less(t, result["test_rmse"], 10.0)
	assert.NotContains(t, result, "test_accuracy")
	rows := predictions(t, "predict run --data line.csv")
	require.Len(t, rows, 200)
	value, err := strconv.ParseFloat(rows[100][0], 64)
	require.NoError(t, err)
	assert.InDelta(t, 1250, value, 10)
	assert.Equal(t, true, lastJSON(t, "check run")["ok"])
	_, _, stderr := rdcc("train run")
	assert.Contains(t, stderr, "run needs its own --data")
	assert.Nil(t, lastJSON(t, "train --data line.csv --holdout 0 --steps 1")["test_loss"])
}

func TestAResumedRunTimesOnlyItsOwnSteps(t *testing.T) {
	t.Chdir(t.TempDir())
	lastJSON(t, "train linear --steps 3 --out run")
	_, stdout, _ := rdcc("train --resume --steps 5 --out run")
	assert.Contains(t, stdout, "for 2 more steps, 5 in all, in ")
}

func TestCheck(t *testing.T) { assert.Equal(t, true, lastJSON(t, "check mlp")["ok"]) }

func TestBenchStep(t *testing.T) {
	result := lastJSON(t, "bench step tiny --time 0")
	assert.Subset(t, result, map[string]any{"workload": "tiny", "parameters": 2410.0, "allocs_per_step": 0.0})
	assert.Contains(t, result, "step_ms")
	assert.Contains(t, result, "compile_ms")
}

func TestErrorsAreOneLineWithTheRightExitCode(t *testing.T) {
	t.Chdir(t.TempDir())
	lastJSON(t, "train --steps 1 --out taken")
	for _, c := range []struct {
		line    string
		code    int
		message string
	}{
		{"trian", 2, "did you mean train?"},
		{"train --frobnicate", 2, "unknown flag"},
		{"train --epoch 3", 2, "did you mean --epochs?"},
		{"train -epochs 3", 2, "did you mean --epochs?"},
		{"train --batch_size 3", 2, "did you mean --batch?"},
		{"train mlp rows.csv", 2, "data goes after --data"},
		{"help trian", 2, "did you mean train?"},
		{"completion tcsh", 2, "unknown command"},
		{"train --batch 0", 2, "--batch"},
		{"train --epochs x", 2, "--epochs"},
		{"train --lr NaN", 2, "--lr"},
		{"train --holdout 1", 2, "--holdout"},
		{"train --optimizer newton", 2, "sgd, momentum, adam, adamw or rmsprop"},
		{"train mpl", 2, "the zoo has"},
		{"train --delimiter xx", 2, "--delimiter"},
		{"eval taken --data absent.csv --header 0", 2, "--header"},
		{"eval taken", 2, "--data"},
		{"predict taken", 2, "--data"},
		{"check", 2, "the model"},
		{"bench nothing", 2, "unknown command"},
		{"bench step huge", 2, "tiny, mlp, wide"},
		{"train --data absent.csv", 1, "absent.csv"},
		{"train --out taken", 1, "go on with --resume\n"},
		{"train --optimizer sgd --lr 1e30", 1, "lower learning rate"},
		{"predict absent --data absent.csv", 1, "no trained model"},
		{"predict taken --data absent.csv", 1, "absent.csv"},
	} {
		code, stdout, stderr := rdcc(c.line)
		assert.Equal(t, c.code, code, c.line)
		assert.Empty(t, stdout, c.line)
		_, message, _ := strings.Cut(stderr, "rdcc: ")
		assert.Contains(t, message, c.message, c.line)
		assert.Equal(t, 1, strings.Count(message, "\n"), c.line)
	}
	left, err := os.ReadDir("runs")
	require.NoError(t, err)
	assert.Empty(t, left)
}
