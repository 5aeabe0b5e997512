package data

import (
	"math"
	"math/rand/v2"
	"runtime"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data/internal/infer"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// storedAs holds the same numbers in the way that some reader would.
func storedAs(numbers [][]float64, store func(*table.Column, []float64)) *table.Table {
	t := &table.Table{Rows: len(numbers[0])}
	for i, values := range numbers {
		t.Columns = append(t.Columns, &table.Column{Name: "c" + strconv.Itoa(i)})
		store(t.Columns[i], values)
	}
	return t
}

func TestStorageAndThreadsDoNotChangeTheTensors(t *testing.T) {
	const rows = 2*table.ChunkRows + 100
	random, numbers := rand.New(rand.NewPCG(1, 2)), make([][]float64, 5)
	for row := range rows {
		gappy := []float64{math.NaN(), 0.1, random.Float64()}[row%3]
		for i, number := range []float64{random.NormFloat64(), 1e6 + random.Float64()/100, 1.7e9 + float64(row%9), gappy, random.Float64()} {
			numbers[i] = append(numbers[i], number)
		}
	}
	encode := func(source *table.Table) *Dataset {
		d, err := Options{}.split(source)
		require.NoError(t, err)
		return d
	}
	stored := storedAs(numbers, (*table.Column).AddNumbers)
	want := encode(stored)
	assert.InDelta(t, 0.01/math.Sqrt(12), want.Encoding.Columns[1].Scale, 1e-4, "close numbers stay apart")

	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	viewed := storedAs(numbers, func(c *table.Column, values []float64) {
		c.View(10, func(row int) float64 { return values[row] })
		c.View(rows-10, func(row int) float64 { return values[10+row] })
	})
	viewed.Mapped = true
	got := encode(viewed)
	require.Nil(t, got.Train.X, "a mapped source is not copied")
	assert.Equal(t, want.Encoding, got.Encoding)
	assert.Equal(t, want.Fingerprint(), got.Fingerprint())

	var batch Set
	all := stored.AllRows()
	require.NoError(t, got.Train.Gather(all, &batch))
	assert.Equal(t, want.Train.X.Data(), batch.X.Data())
	assert.Equal(t, want.Train.Y.Data(), batch.Y.Data())
	assert.Zero(t, testing.AllocsPerRun(2, func() { _ = got.Train.Gather(all, &batch) }))

	maker, err := want.Encoding.bind(want.Encoding.newEncoder(Format{}, true), stored, infer.NoTarget(stored))
	require.NoError(t, err)
	require.NoError(t, maker.binding.Transpose())
	transposed, err := maker.set(all)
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
