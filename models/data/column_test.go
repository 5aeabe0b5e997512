package data

import (
	"math"
	"math/rand/v2"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCellsSurviveStorage(t *testing.T) {
	for _, cells := range [][]string{
		{"1.5", "", "cat", "007", "NA", "-3", "0.1"},
		{"16777217", "16777219", "dog"},
		{"12345678901234567891", "12345678901234567892"},
	} {
		c := &column{}
		for row := range 2*chunkRows + 5 {
			c.add(cells[row%len(cells)])
		}
		for row := range c.len() {
			require.Equal(t, cells[row%len(cells)], c.label(row))
		}
	}
}

// storedAs holds the same numbers in the way that some reader would.
func storedAs(numbers [][]float64, store func(*column, []float64)) *table {
	t := &table{rows: len(numbers[0])}
	for i, values := range numbers {
		t.columns = append(t.columns, &column{name: "c" + strconv.Itoa(i)})
		store(t.columns[i], values)
	}
	return t
}

func TestStorageAndThreadsDoNotChangeTheTensors(t *testing.T) {
	const rows = 2*chunkRows + 100
	random, numbers := rand.New(rand.NewPCG(1, 2)), make([][]float64, 5)
	for row := range rows {
		gappy := []float64{math.NaN(), 0.1, random.Float64()}[row%3]
		for i, number := range []float64{random.NormFloat64(), 1e6 + random.Float64()/100, 1.7e9 + float64(row%9), gappy, random.Float64()} {
			numbers[i] = append(numbers[i], number)
		}
	}
	encode := func(source *table) *Dataset {
		goal, err := Options{}.task(source)
		require.NoError(t, err)
		e, err := fit(source, goal.rows, goal)
		require.NoError(t, err)
		set, err := e.encode(source, goal)
		require.NoError(t, err)
		return &Dataset{Train: set, Encoding: e}
	}
	stored := storedAs(numbers, (*column).addNumbers)
	assert.NotNil(t, stored.columns[0].chunks[0].singles, "ordinary numbers take four bytes")
	want := encode(stored)
	assert.InDelta(t, 0.01/math.Sqrt(12), want.Encoding.Columns[1].Scale, 1e-4, "close numbers stay apart")

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	viewed := storedAs(numbers, func(c *column, values []float64) {
		c.view(10, func(row int) float64 { return values[row] })
		c.view(rows-10, func(row int) float64 { return values[10+row] })
	})
	viewed.mapped = true
	got := encode(viewed)
	require.Nil(t, got.Train.X, "a mapped source is not copied")
	assert.Equal(t, want.Encoding, got.Encoding)
	assert.Equal(t, want.Fingerprint(), got.Fingerprint())

	var batch Set
	all := stored.allRows()
	require.NoError(t, got.Train.Gather(all, &batch))
	assert.Equal(t, want.Train.X.Data(), batch.X.Data())
	assert.Equal(t, want.Train.Y.Data(), batch.Y.Data())
	assert.Zero(t, testing.AllocsPerRun(2, func() { _ = got.Train.Gather(all, &batch) }))

	goal := task{rows: all}
	coder, err := want.Encoding.newEncoder(stored, goal)
	require.NoError(t, err)
	coder.transpose()
	assert.Nil(t, stored.columns[0].chunks[1].singles, "transposing frees the cells")
	transposed, err := coder.set(all)
	require.NoError(t, err)
	assert.Equal(t, want.Train.X.Data(), transposed.X.Data())

	want.Train.X.Float32s()[7]++
	assert.NotEqual(t, want.Fingerprint(), got.Fingerprint())
}

func TestGatherFromTensors(t *testing.T) {
	set := Set{X: dense([]float32{1, 2, 3, 4, 5, 6}, 3, 2), Y: dense([]int32{7, 8, 9}, 3)}
	var batch Set
	rows := []int{2, 0}
	require.NoError(t, set.Gather(rows, &batch))
	assert.Equal(t, []float32{5, 6, 1, 2}, batch.X.Data())
	assert.Equal(t, []int32{9, 7}, batch.Y.Data())
	assert.Zero(t, testing.AllocsPerRun(2, func() { _ = set.Gather(rows, &batch) }))
	assert.ErrorContains(t, set.Gather([]int{3}, &batch), "no row 3")

	require.NoError(t, Set{X: set.X, Y: set.X}.Gather([]int{1}, &batch))
	assert.Equal(t, []float32{3, 4}, batch.Y.Data())
}
