package data

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSplitKeepsEachRowWithItsClassAndEachClassInProportion(t *testing.T) {
	x, y, rows := make([]float32, 31), make([]int32, 31), make([]int, 31)
	for i := range x {
		x[i], y[i], rows[i] = float32(i), int32(max(0, i/10-1)), i
	}
	lazy := &lazySet{rows: rows, shape: []int{1}, encode: func(rows []int, _ []float64, to []float32) error {
		for i, row := range rows {
			to[i] = x[row]
		}
		return nil
	}}
	for _, set := range []Set{{X: dense(x, 31, 1), Y: dense(y, 31)}, {lazy: lazy, Y: dense(y, 31)}} {
		rest, held, err := set.Split(3, 1)
		require.NoError(t, err)
		assert.Equal(t, []int32{0, 0, 1}, held.Y.Int32s())
		var seen []float32
		for _, part := range []Set{rest, held} {
			var batch Set
			require.NoError(t, part.Gather(rows[:part.Rows()], &batch))
			for i, value := range batch.X.Float32s() {
				assert.Equal(t, y[int(value)], batch.Y.Int32s()[i])
			}
			seen = append(seen, batch.X.Float32s()...)
		}
		slices.Sort(seen)
		assert.Equal(t, x, seen)
	}
}
