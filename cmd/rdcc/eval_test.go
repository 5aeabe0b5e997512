package main

import (
	"bytes"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEvalRepeatsTheTestFiguresOfTrain(t *testing.T) {
	t.Chdir(t.TempDir())
	row := func(i int) string { return fmt.Sprint(i%7, ",", float64(i%31)/3, ",", []string{"a", "b", "c"}[i%7%3]) }
	writeTable(t, "train.csv", "x,y,kind", 90, row)
	writeTable(t, "test.csv", "x,y,kind", 20, func(i int) string { return row(5 * i) })
	for i, flags := range []string{"", "--label-smoothing 0.2 --class-weights a=4", "--target y --loss absolute"} {
		trained := lastJSON(t, fmt.Sprintf("train --data train.csv --test test.csv --steps 5 --out run%d %s", i, flags))
		measured := lastJSON(t, fmt.Sprintf("eval run%d --data test.csv", i))
		assert.EqualValues(t, 20, measured["rows"])
		assert.NotNil(t, measured["test_loss"])
		for _, key := range []string{"test_rows", "test_loss", "test_accuracy", "test_rmse", "parameters", "weights_sha256"} {
			assert.Equal(t, trained[key], measured[key], "%s with %s", key, flags)
		}
	}
	writeTable(t, "bare.csv", "x,y", 1, func(int) string { return "1,2" })
	code, _, stderr := rdcc("eval run0 --data bare.csv")
	assert.Equal(t, 1, code)
	assert.Contains(t, stderr, `no values of "kind"`)
}

func TestPredictReadsStandardInputAndGivesEveryProbability(t *testing.T) {
	if testing.Short() {
		t.Skip("it predicts more than a batch of rows")
	}
	t.Chdir(t.TempDir())
	labels := []string{"\x1b[2Ja", "b", "c"}
	writeTable(t, "train.csv", "x,kind\x1b[1m", 90, func(i int) string { return fmt.Sprint(i%3, ",", labels[i%3]) })
	code, stdout, stderr := rdcc("train --data train.csv --epochs 30 --out run")
	require.Zero(t, code, stderr)
	assert.NotContains(t, stdout+stderr, "\x1b")

	const rows = batchValues/4 + 2 // more than one batch
	writeTable(t, "new.csv", "x", rows, func(i int) string { return strconv.Itoa(i % 3) })
	file, err := os.Open("new.csv")
	require.NoError(t, err)
	defer func(stdin *os.File) { os.Stdin, _ = stdin, file.Close() }(os.Stdin)
	os.Stdin = file
	table := predictions(t, "predict run --data - --probabilities")
	require.Len(t, table, rows)
	for _, i := range []int{0, 1, 2, rows - 3, rows - 2, rows - 1} {
		assert.Equal(t, []string{`\x1b[2Ja`, "b", "c"}[i%3], table[i][0])
		var numbers [4]float64
		for j := range numbers {
			numbers[j], err = strconv.ParseFloat(table[i][1+j], 64)
			require.NoError(t, err)
		}
		assert.InDelta(t, numbers[0], numbers[1+i%3], 1e-4)
		assert.InDelta(t, 1, numbers[1]+numbers[2]+numbers[3], 1e-6)
	}
}

func TestPredictionsLineUpWithTheirInput(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTable(t, "train.csv", "x,y,kind", 30, func(i int) string { return fmt.Sprint(i%4, ",", i%5, ",", []string{"a", "b"}[i%2]) })
	lastJSON(t, "train --data train.csv --steps 1 --out run")
	require.NoError(t, os.WriteFile("new.csv", []byte("x,y,note\n\n1,2,\"two\nlines\"\n\nx,y,note\n# a remark\n3,4,\n\n"), 0o600))
	var answered []bool
	for _, row := range predictions(t, "predict run --data new.csv") {
		answered = append(answered, row[0] != "")
	}
	assert.Equal(t, []bool{false, true, false, false, false, true}, answered)

	for name, text := range map[string]string{"header.csv": "x,y\n", "empty.json": "[\n\n]", "empty.jsonl": "\n"} {
		require.NoError(t, os.WriteFile(name, []byte(text), 0o600))
		code, stdout, stderr := rdcc("predict run --data " + name)
		assert.Zero(t, code, stderr)
		assert.Equal(t, "prediction,probability\n", stdout, name)
	}
}

func TestPredictNamesEachImage(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, shade := range map[string]uint8{
		"pets/train/dark/1.png": 0, "pets/train/light/1.png": 255, "pets/test/b,c.png": 255,
		"new/z.png": 255, "new/old/1.png": 0, "new/a.png": 0,
	} {
		var encoded bytes.Buffer
		require.NoError(t, png.Encode(&encoded, &image.Gray{Pix: []uint8{shade, 255 - shade}, Stride: 2, Rect: image.Rect(0, 0, 2, 1)}))
		require.NoError(t, os.MkdirAll(filepath.Dir(path), 0o700))
		require.NoError(t, os.WriteFile(path, encoded.Bytes(), 0o600))
	}
	lastJSON(t, "train --data pets --holdout 0 --steps 20 --out run")
	for source, want := range map[string][]string{
		"new":       {"dark new/a.png", "dark new/old/1.png", "light new/z.png"},
		"new/z.png": {"light new/z.png"},
		"pets":      {"light pets/test/b,c.png"},
	} {
		var got []string
		for _, row := range predictions(t, "predict run --probabilities --data "+source) {
			got = append(got, row[0]+" "+filepath.ToSlash(row[2]))
		}
		assert.Equal(t, want, got)
	}
	_, stdout, _ := rdcc("predict run --probabilities --data new")
	assert.Contains(t, stdout, "prediction,probability,file,probability_dark,probability_light\n")
}

func TestCheckDoesNotBlameGradientsForAnUndefinedLoss(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("root.rdc", []byte("input = f32[3]\noutputs = 2\nmodel = dense(outputs)\nblock loss(y, t) { return mean(square(y - log(t - 2))) }"), 0o600))
	code, stdout, stderr := rdcc("check root.rdc")
	assert.Empty(t, stdout)
	assert.Equal(t, 1, code)
	assert.Contains(t, stderr, "the loss is NaN or infinite")
}
