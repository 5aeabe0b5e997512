package data_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/data"
)

func TestASetOfViewsIsTheSetOfTheirElements(t *testing.T) {
	x := tensor.New(tensor.WithShape(5, 2, 2), tensor.WithBacking(tensor.Range(tensor.Float32, 0, 20)))
	require.NoError(t, x.T(0, 2, 1))
	rows, err := x.Slice(tensor.S(1, 5))
	require.NoError(t, err)
	pairs := tensor.New(tensor.WithShape(4, 2), tensor.WithBacking([]int32{9, 0, 9, 0, 9, 1, 9, 1}))
	column, err := pairs.Slice(nil, tensor.S(1))
	require.NoError(t, err)
	views := data.Set{X: rows.(*tensor.Dense), Y: column.Clone().(*tensor.Dense)}
	plain := data.Set{
		X: tensor.New(tensor.WithShape(4, 2, 2), tensor.WithBacking([]float32{4, 6, 5, 7, 8, 10, 9, 11, 12, 14, 13, 15, 16, 18, 17, 19})),
		Y: tensor.New(tensor.WithBacking([]int32{0, 0, 1, 1})),
	}

	// A transposed tensor of the right shape must not be filled as if it were plain.
	batch := data.Set{X: tensor.New(tensor.Of(tensor.Float32), tensor.WithShape(2, 2, 2))}
	require.NoError(t, batch.X.T(0, 2, 1))
	require.NoError(t, views.Gather([]int{2, 0}, &batch))
	assert.Equal(t, []int{4, 2, 1}, batch.X.Strides())
	assert.Equal(t, []float32{12, 14, 13, 15, 4, 6, 5, 7}, batch.X.Float32s())
	assert.Equal(t, []int32{1, 0}, batch.Y.Int32s())

	assert.Equal(t, (&data.Dataset{Train: plain}).Fingerprint(), (&data.Dataset{Train: views}).Fingerprint())
	for seed := range uint64(8) {
		_, held, err := views.Split(2, seed)
		require.NoError(t, err)
		assert.Equal(t, []int32{0, 1}, held.Y.Int32s(), "each class gives its share")
	}
}
