package rowwise

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// delayed scans along an axis of [rows, 3]. Its second carry gains the rows a round after its first.
func delayed(t *testing.T, rows, axis int, f func(rdc.Value) rdc.Value) *rdc.Diagram {
	b := rdc.NewBuilder()
	xs := rdc.MoveAxis(b.Input("x", rdc.F64.Of(rows, 3)), axis, 0)
	zeros := b.Full(rdc.F64.Of(xs.Dim(1)), 0)
	_, ys := rdc.Scan([]rdc.Value{zeros, zeros}, []rdc.Value{xs}, func(carry, x []rdc.Value) (next, y []rdc.Value) {
		return []rdc.Value{rdc.Add(carry[0], x[0]), carry[0]}, []rdc.Value{f(carry[1])}
	})
	d, err := b.Build(rdc.MoveAxis(ys[0], 0, axis))
	require.NoError(t, err)
	return d
}

func TestLoopsThatMixRowsAreFound(t *testing.T) {
	four, ok := Summarize(delayed(t, 4, 1, rdc.Sin), 1)
	require.True(t, ok)
	eight, _ := Summarize(delayed(t, 8, 1, rdc.Sin), 1)
	assert.Equal(t, four, eight)
	cosine, _ := Summarize(delayed(t, 4, 1, rdc.Cos), 1)
	assert.NotEqual(t, four, cosine)

	_, ok = Summarize(delayed(t, 4, 0, rdc.Sin), 1)
	assert.False(t, ok, "it scans along the rows")
	_, ok = Summarize(delayed(t, 4, 1, func(v rdc.Value) rdc.Value { return rdc.Sub(v, rdc.Mean(v)) }), 1)
	assert.False(t, ok, "its body takes a mean over the rows")
}

func TestAShardRunsALoopOnItsOwnRows(t *testing.T) {
	whole := delayed(t, 4, 1, func(v rdc.Value) rdc.Value { return rdc.Add(v, v.Builder().Iota(v.Type())) })
	x := rdc.NewArray(rdc.F64.Of(4, 3))
	for i := range x.Floats {
		x.Floats[i] = math.Sin(float64(i))
	}
	want, err := eval.Run(whole, x)
	require.NoError(t, err)
	part, ok := Shard{First: 1, Count: 2, Batch: 4}.Restrict(whole, 1, 1)
	require.True(t, ok)
	got, err := eval.Run(part, rdc.Array{Type: rdc.F64.Of(2, 3), Floats: x.Floats[3:9]})
	require.NoError(t, err)
	assert.Equal(t, want[0].Floats[3:9], got[0].Floats)
}
