package main

import (
	"encoding/csv"
	"fmt"
	"math/rand/v2"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/cmd/rdcc/internal/call"
	"github.com/rdcc/rdcc/models/data/npy"
)

// arrayOf fills an array with a function of each element's index.
func arrayOf[T npy.Number | bool](t *testing.T, element func(i int) T, shape ...int) *npy.Array {
	t.Helper()
	size := 1
	for _, length := range shape {
		size *= length
	}
	values := make([]T, size)
	for i := range values {
		values[i] = element(i)
	}
	a, err := npy.New(values, shape...)
	require.NoError(t, err)
	return a
}

func randomIDs(t *testing.T, count int64, shape ...int) *npy.Array {
	random := rand.New(rand.NewPCG(uint64(count), 1))
	return arrayOf(t, func(int) int64 { return random.Int64N(count) }, shape...)
}

func saveArrays(t *testing.T, name string, arrays call.Arrays) {
	t.Helper()
	require.NoError(t, arrays.WriteFile(name))
}

func saveSource(t *testing.T, name, source string) {
	t.Helper()
	require.NoError(t, os.WriteFile(name, []byte(source), 0o600))
}

func succeeds(t *testing.T, line string) string {
	t.Helper()
	code, stdout, stderr := rdcc(line)
	require.Zero(t, code, stderr)
	return stdout
}

func failsWith(t *testing.T, line, message string) {
	t.Helper()
	code, _, stderr := rdcc(line)
	assert.Equal(t, 1, code, line)
	assert.Contains(t, stderr, message, line)
}

// predictedShare returns the columns that predict prints, and the share of y's labels that it gets right.
func predictedShare(t *testing.T, line string, y *npy.Array) (header []string, share float64) {
	t.Helper()
	rows, err := csv.NewReader(strings.NewReader(succeeds(t, line))).ReadAll()
	require.NoError(t, err)
	require.Len(t, rows, 1+y.Shape[0])
	width, right := y.Len()/y.Shape[0], 0
	for i := range y.Len() {
		if rows[1+i/width][i%width] == y.Text(i) {
			right++
		}
	}
	return rows[0], float64(right) / float64(y.Len())
}

func TestALabelForEachPositionOfTokens(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSource(t, "tag.rdc", "model = embedding(12, 8) ; dense(outputs)")
	x := randomIDs(t, 12, 80, 5)
	y := arrayOf(t, func(i int) int64 { return int64(x.Float(i)) % 3 }, 80, 5)
	saveArrays(t, "tags.npz", call.Arrays{"x": x, "y": y})
	trained := lastJSON(t, "train tag.rdc --data tags.npz --steps 60 --lr 0.05 --out run")
	assert.Equal(t, 1.0, trained["test_accuracy"])

	// One wrong label in each row of five.
	wrong := arrayOf(t, func(i int) int64 { return (int64(y.Float(i)) + int64(max(0, 1-i%5))) % 3 }, 80, 5)
	saveArrays(t, "wrong.npz", call.Arrays{"x": x, "y": wrong})
	assert.InDelta(t, 0.8, lastJSON(t, "eval run --data wrong.npz")["test_accuracy"], 1e-12)

	saveArrays(t, "lone.npz", call.Arrays{"tokens": x})
	header, share := predictedShare(t, "predict run --data lone.npz", y)
	assert.Equal(t, 1.0, share)
	assert.Equal(t, []string{"prediction_4", "probability_0"}, header[4:6])

	failsWith(t, "train tag.rdc --data lone.npz", "numpy.savez(file, x=..., y=...)")
	saveArrays(t, "floats.npz", call.Arrays{"x": arrayOf(t, func(int) float32 { return 0.5 }, 80, 5), "y": y})
	failsWith(t, "eval run --data floats.npz", "0.5, which does not fit int32")
	failsWith(t, "compile run --emit c --main -o c", "one for each position")
}

func TestNegativeLabelsAreNotCounted(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSource(t, "tag.rdc", "model = embedding(12, 8) ; dense(outputs)")
	x := randomIDs(t, 12, 40, 6)
	label := func(i int) int64 { return int64(x.Float(i)) % 3 }
	padded := arrayOf(t, func(i int) int64 { return []int64{label(i), -100}[i%6/4] }, 40, 6)
	saveArrays(t, "padded.npz", call.Arrays{"x": x, "y": padded})
	// The labelled positions of those rows, four of each six, laid out as rows of six.
	source := func(i int) int { return i/4*6 + i%4 }
	saveArrays(t, "head.npz", call.Arrays{
		"x": arrayOf(t, func(i int) int64 { return int64(x.Float(i)) }, 39, 6),
		"y": arrayOf(t, func(i int) int64 { return int64(padded.Float(i)) }, 39, 6),
	})
	saveArrays(t, "packed.npz", call.Arrays{
		"x": arrayOf(t, func(i int) int64 { return int64(x.Float(source(i))) }, 26, 6),
		"y": arrayOf(t, func(i int) int64 { return label(source(i)) }, 26, 6),
	})
	for i, flags := range []string{"", "--class-weights balanced", "--loss squared"} {
		run := fmt.Sprint("run", i)
		lastJSON(t, "train tag.rdc --data padded.npz --steps 3 "+flags+" --out "+run)
		want, got := lastJSON(t, "eval "+run+" --data packed.npz"), lastJSON(t, "eval "+run+" --data head.npz")
		assert.InDelta(t, want["test_loss"], got["test_loss"], 1e-5, flags)
		assert.InDelta(t, want["test_accuracy"], got["test_accuracy"], 1e-9, flags)
	}
}

func TestTheClassAxisIsFoundFromTheShapes(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSource(t, "first.rdc", "model = conv(8, 1) ; relu ; conv(outputs, 1)")
	saveSource(t, "fixed.rdc", "model = conv(3, 1)")
	// At a side of 3, every axis of the output is as long as there are classes.
	for _, side := range []int{5, 3} {
		shades := randomIDs(t, 3, 60, side, side)
		x := arrayOf(t, func(i int) float32 { return float32(shades.Float(i)) - 1 }, 60, 1, side, side)
		saveArrays(t, "masks.npz", call.Arrays{"x": x, "y": shades})
		run := "run" + strconv.Itoa(side)
		trained := lastJSON(t, "train first.rdc --data masks.npz --steps 80 --lr 0.05 --label-smoothing 0.1 --out "+run)
		assert.Equal(t, 1.0, trained["test_accuracy"])
		header, share := predictedShare(t, "predict "+run+" --data masks.npz --probabilities", shades)
		assert.Equal(t, 1.0, share)
		assert.Equal(t, "prediction_1_0", header[side])
		assert.Len(t, header, side*side*(2+3))

		succeeds(t, "compile "+run+" --emit onnx -o masks.onnx")
		saveArrays(t, "x.npz", call.Arrays{"x": x})
		succeeds(t, "run masks.onnx --inputs x.npz --out answers.npz")
		answers, err := call.ReadFile("answers.npz")
		require.NoError(t, err)
		want, _ := npy.Values[int32](shades)
		got, _ := npy.Values[int32](answers["label"])
		assert.Equal(t, want, got)
	}
	failsWith(t, "train fixed.rdc --data masks.npz", "write the number of classes as outputs")
	failsWith(t, "train mlp --data masks.npz", "must give [3 3 3]")
}

const maskedSum = `block model(ids, mask) {
	words = embedding(ids, 6, 8)
	return sum(words * reshape(mask, shape(mask)[0], -1, 1), 1) ; dense(outputs)
}
`

// savePointers saves rows whose label is the one id that the mask picks, so that both inputs matter.
func savePointers(t *testing.T) call.Arrays {
	const rows, width = 90, 4
	ids, picked := randomIDs(t, 6, rows, width), randomIDs(t, width, rows)
	arrays := call.Arrays{
		"ids":  ids,
		"mask": arrayOf(t, func(i int) bool { return int(picked.Float(i/width)) == i%width }, rows, width),
		"y":    arrayOf(t, func(row int) int64 { return int64(ids.Float(row*width+int(picked.Float(row)))) % 2 }, rows),
	}
	saveArrays(t, "pointers.npz", arrays)
	return arrays
}

func TestSeveralInputs(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSource(t, "pick.rdc", maskedSum)
	arrays := savePointers(t)
	const train = "train pick.rdc --data pointers.npz --lr 0.05 --batch 16 "
	whole := lastJSON(t, train+"--steps 60 --out whole")
	assert.Equal(t, 1.0, whole["test_accuracy"])
	lastJSON(t, train+"--steps 23 --out parts")
	assert.Equal(t, whole["weights_sha256"], lastJSON(t, "train --out parts --resume --steps 60")["weights_sha256"])

	assert.Equal(t, 1.0, lastJSON(t, "eval whole --data pointers.npz")["test_accuracy"])
	_, share := predictedShare(t, "predict whole --data pointers.npz", arrays["y"])
	assert.Equal(t, 1.0, share)
	for _, model := range []string{"whole", "pick.rdc", "pick.rdc --data pointers.npz"} {
		assert.Equal(t, true, lastJSON(t, "check "+model)["ok"], model)
		succeeds(t, "show "+model+" -o pick.svg")
		succeeds(t, "compile "+model+" --emit c --entry step -o pick")
	}
	saveArrays(t, "inputs.npz", call.Arrays{"ids": arrays["ids"], "mask": arrays["mask"]})
	succeeds(t, "run whole --inputs inputs.npz --out answers.npz")
	succeeds(t, "run pick.rdc --inputs inputs.npz --out answers.npz")

	failsWith(t, "compile whole --emit go --main -o program", `also takes "mask"`)
	failsWith(t, "train pick.rdc", `takes the arrays "ids"`)
	saveArrays(t, "short.npz", call.Arrays{"ids": arrays["ids"], "mask": randomIDs(t, 2, 7, 4)})
	failsWith(t, "predict whole --data short.npz", `"ids" has 90 examples`)
	saveArrays(t, "half.npz", call.Arrays{"ids": arrays["ids"]})
	failsWith(t, "predict whole --data half.npz", `no array for the input "mask"`)
}

func TestAnONNXModelOfSeveralInputs(t *testing.T) {
	t.Chdir(t.TempDir())
	saveSource(t, "pick.rdc", "input = [i64[4], f32[4]]\noutputs = 2\n"+maskedSum)
	arrays := savePointers(t)
	for i, batch := range []string{"", "--batch 3"} {
		succeeds(t, "compile pick.rdc --emit onnx -o pick.onnx "+batch)
		assert.Equal(t, true, lastJSON(t, "check pick.onnx")["ok"])
		run := fmt.Sprint("run", i)
		trained := lastJSON(t, "train pick.onnx --data pointers.npz --lr 0.05 --batch 16 --steps 60 --out "+run)
		assert.Equal(t, 1.0, trained["test_accuracy"])
		_, share := predictedShare(t, "predict "+run+" --data pointers.npz", arrays["y"])
		assert.Equal(t, 1.0, share)
	}
}
