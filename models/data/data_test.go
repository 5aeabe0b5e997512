package data_test

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data"
)

const pets = "age,weight,kind\n1,10,dog\n3,10,cat\n1,30,cat\n3,30,dog\n"

func write(t *testing.T, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "table.csv")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

func load(t *testing.T, content string, o data.Options) *data.Dataset {
	t.Helper()
	d, err := data.Load(write(t, content), o)
	require.NoError(t, err)
	return d
}

// numbered returns a table whose column x is the row's number.
func numbered(rows int, target func(row int) any) string {
	var text strings.Builder
	text.WriteString("x,y\n")
	for row := range rows {
		fmt.Fprintf(&text, "%d,%v\n", row, target(row))
	}
	return text.String()
}

// rowNumbers undoes the encoding of a numbered table.
func rowNumbers(e *data.Encoding, s data.Set) (rows []int) {
	for _, x := range s.X.Float32s() {
		rows = append(rows, int(math.Round(float64(x)*e.Columns[0].Scale+e.Columns[0].Mean)))
	}
	return rows
}

func TestClassification(t *testing.T) {
	d := load(t, pets, data.Options{})
	assert.Equal(t, []float32{-1, -1, 1, -1, -1, 1, 1, 1}, d.Train.X.Data())
	assert.Equal(t, []int32{1, 0, 0, 1}, d.Train.Y.Data())
	assert.Equal(t, []int{2}, d.Encoding.Shape)
	assert.Equal(t, 2, d.Encoding.Outputs())
	assert.Equal(t, "dog", d.Encoding.Label(1))
	assert.Zero(t, d.Test.Rows())
}

func TestRegression(t *testing.T) {
	d := load(t, "price,x\n1.5,0\n5.5,1\n", data.Options{Target: "price"})
	assert.Nil(t, d.Encoding.Classes)
	assert.Equal(t, 1, d.Encoding.Outputs())
	assert.Equal(t, []int{2, 1}, []int(d.Train.Y.Shape()))
	assert.Equal(t, []float32{-1, 1}, d.Train.Y.Data())
	assert.Equal(t, 5.5, d.Encoding.Value(1))
}

func TestTaskIsInferredFromTheTarget(t *testing.T) {
	for name, c := range map[string]struct {
		target  func(int) any
		outputs int
	}{
		"signs":         {func(row int) any { return row%2*2 - 1 }, 2},
		"two spellings": {func(row int) any { return []string{"1", "1.0", "0", "-0"}[row%4] }, 2},
		"many codes":    {func(row int) any { return row % 100 }, 100},
		"padded codes":  {func(row int) any { return fmt.Sprintf("%03d", row%30*3) }, 30},
		"grades":        {func(row int) any { return []string{"1", "2", "3+"}[row%3] }, 3},
		"ages":          {func(row int) any { return 18 + row%60 }, 1},
		"ranks":         {func(row int) any { return row }, 1},
		"halves":        {func(row int) any { return float64(row%3) / 2 }, 1},
	} {
		assert.Equal(t, c.outputs, load(t, numbered(1000, c.target), data.Options{}).Encoding.Outputs(), name)
	}
}

func TestNumberedClassesAreInOrder(t *testing.T) {
	d := load(t, numbered(12, func(row int) any { return []int{10, 9, -1}[row%3] }), data.Options{})
	assert.Equal(t, []string{"-1", "9", "10"}, d.Encoding.Classes)
}

func TestHoldout(t *testing.T) {
	classes := slices.Concat(slices.Repeat([]string{"a"}, 80), slices.Repeat([]string{"b"}, 20), []string{"c"})
	text := numbered(len(classes), func(row int) any { return classes[row] })
	d := load(t, text, data.Options{Holdout: 0.25, Seed: 1})
	train, test := rowNumbers(d.Encoding, d.Train), rowNumbers(d.Encoding, d.Test)

	assert.Equal(t, slices.Concat(make([]int32, 20), []int32{1, 1, 1, 1, 1}), d.Test.Y.Data(), "each class gives its share")
	assert.Len(t, train, 76)
	sum := 0
	for i, row := range train {
		assert.NotContains(t, test, row)
		assert.Equal(t, classes[row], d.Encoding.Label(int(d.Train.Y.Int32s()[i])))
		sum += row
	}
	assert.InDelta(t, float64(sum)/76, d.Encoding.Columns[0].Mean, 1e-12, "fitted on the training rows")

	assert.Equal(t, test, rowNumbers(d.Encoding, load(t, text, data.Options{Holdout: 0.25, Seed: 1}).Test))
	other := load(t, text, data.Options{Holdout: 0.25, Seed: 2})
	assert.NotEqual(t, test, rowNumbers(other.Encoding, other.Test))
	assert.Equal(t, []int32{0, 1, 2}, load(t, text, data.Options{Holdout: 0.999}).Train.Y.Data(), "no class is lost")

	for _, fraction := range []float64{-0.1, 1, math.NaN()} {
		_, err := data.Load("", data.Options{Holdout: fraction})
		assert.ErrorContains(t, err, "holdout")
	}
}

func TestSeparateTestSet(t *testing.T) {
	d := load(t, pets, data.Options{Holdout: 0.5, Test: write(t, "kind,weight,age\ncat,40,5\n")})
	assert.Equal(t, 4, d.Train.Rows())
	assert.Equal(t, []float32{3, 2}, d.Test.X.Data())
	assert.Equal(t, []int32{0}, d.Test.Y.Data())

	_, err := data.Load(write(t, pets), data.Options{Test: write(t, "weight,age\n40,5\n")})
	assert.ErrorContains(t, err, `no column "kind"`)
}

func TestAwkwardColumnsStandardiseSafely(t *testing.T) {
	text := "constant,noise,rare,time,y\n0.1,0.30000000000000004,1,1700000000,a\n" +
		strings.Repeat("0.1,0.3,0,1700000000,a\n0.1,0.3,0,1700000002,b\n", 500)
	first := load(t, text, data.Options{}).Train.X.Float32s()[:2]
	assert.InDeltaSlice(t, []float32{10, -1}, first, 0.002)
}

func TestReadWithAStoredEncoding(t *testing.T) {
	fitted := load(t, pets, data.Options{}).Encoding
	stored, err := json.Marshal(fitted)
	require.NoError(t, err)
	var e data.Encoding
	require.NoError(t, json.Unmarshal(stored, &e))
	require.Equal(t, *fitted, e)

	for _, text := range []string{"name,weight,age\nRex,40,5\n", "age,weight,kind\n5,40,\n"} {
		set, err := e.Read(write(t, text))
		require.NoError(t, err)
		assert.Equal(t, []float32{3, 2}, set.X.Data())
		assert.Nil(t, set.Y)
	}

	unseen := write(t, "age,weight,kind\n5,40,fox\n")
	_, err = e.Read(unseen)
	assert.ErrorContains(t, err, `row 2, column "kind": class "fox" is not in the training data`)
	set, err := e.ReadInputs(unseen)
	require.NoError(t, err)
	assert.Equal(t, []float32{3, 2}, set.X.Data())

	_, err = e.Read(write(t, "years,weight\n5,40\n"))
	assert.ErrorContains(t, err, `no column "age"; it has "years", "weight"`)
}
