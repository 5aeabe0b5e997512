package rdc_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func TestTensorsRoundTrip(t *testing.T) {
	for _, d := range []rdc.DType{rdc.F32, rdc.F64, rdc.I32, rdc.I64, rdc.Bool} {
		for _, s := range []shape{nil, {1}, {1, 1}, {3}, {3, 1}, {1, 3}, {1, 3, 1}, {2, 3, 2}, {0}, {2, 0}, {0, 1, 2}} {
			a := rdc.NewArray(d.Of(s...))
			for i := range a.Floats {
				a.Floats[i] = float64(i) + 0.5
			}
			for i := range a.Ints {
				a.Ints[i] = int64(1 - i%2)
			}
			assertClose(t, a, must(rdc.ArrayOf(must(a.Tensor())(t)))(t), 0)
		}
	}
	assertClose(t, scalar(3), must(rdc.ArrayOf(tensor.New(tensor.FromScalar(3.0))))(t), 0)
}

func TestArrayOfFollowsViews(t *testing.T) {
	counting := func(s ...int) *tensor.Dense {
		return tensor.New(tensor.WithShape(s...), tensor.WithBacking(tensor.Range(tensor.Float64, 0, tensor.Shape(s).TotalSize())))
	}
	slice := func(x *tensor.Dense, by ...tensor.Slice) *tensor.Dense {
		return must(x.Slice(by...))(t).(*tensor.Dense)
	}
	transposed := func(x *tensor.Dense, order ...int) *tensor.Dense {
		require.NoError(t, x.T(order...))
		return x
	}
	for name, c := range map[string]struct {
		view *tensor.Dense
		want rdc.Array
	}{
		"transpose":        {transposed(counting(2, 3)), floats(shape{3, 2}, 0, 3, 1, 4, 2, 5)},
		"transposed row":   {transposed(counting(1, 3)), floats(shape{3, 1}, 0, 1, 2)},
		"rotated axes":     {transposed(counting(2, 1, 2), 1, 2, 0), floats(shape{1, 2, 2}, 0, 2, 1, 3)},
		"row":              {slice(counting(2, 3), tensor.S(1)), vec(3, 4, 5)},
		"column":           {slice(counting(2, 3), nil, tensor.S(1)), vec(1, 4)},
		"block":            {slice(counting(3, 3), tensor.S(1, 3), tensor.S(1, 3)), floats(shape{2, 2}, 4, 5, 7, 8)},
		"every other":      {slice(counting(6), tensor.S(0, 6, 2)), vec(0, 2, 4)},
		"element":          {slice(counting(2, 3), tensor.S(1), tensor.S(2)), scalar(5)},
		"column-major":     {tensor.New(tensor.WithShape(2, 3), tensor.AsFortran([]float64{0, 1, 2, 3, 4, 5})), floats(shape{2, 3}, 0, 1, 2, 3, 4, 5)},
		"column-major row": {tensor.New(tensor.WithShape(1, 3), tensor.WithBacking([]float64{0, 1, 2}), tensor.AsFortran(nil)), floats(shape{1, 3}, 0, 1, 2)},
	} {
		t.Run(name, func(t *testing.T) { assertClose(t, c.want, must(rdc.ArrayOf(c.view))(t), 0) })
	}
}

func TestBadTensorsAndArraysAreErrors(t *testing.T) {
	outgrown := tensor.New(tensor.WithBacking([]float32{1, 2}))
	outgrown.Strides()[0] = 5
	for i, bad := range []*tensor.Dense{nil, {}, tensor.New(tensor.WithBacking([]int{1})), outgrown} {
		_, err := rdc.ArrayOf(bad)
		assert.Error(t, err, i)
	}
	for want, a := range map[string]rdc.Array{
		"needs 2 elements in Floats, not 1": floats(shape{2}, 1),
		"2 is not a value of bool":          bools(2),
		"is not a value of i32":             ints(1 << 40),
		"negative size":                     rdc.NewArray(rdc.F32.Of(-1)),
		"in Floats alone":                   {Type: rdc.F32.Of(), Floats: []float64{1}, Ints: []int64{1}},
	} {
		_, err := a.Tensor()
		assert.ErrorContains(t, err, want)
	}
}

func TestConstIsARoundedCopy(t *testing.T) {
	b, a := rdc.NewBuilder(), rdc.Array{Type: rdc.F32.Of(1), Floats: []float64{0.1}}
	d := must(b.Build(b.ConstArray(a)))(t)
	a.Floats[0] = 7
	assert.Equal(t, []float64{float64(float32(0.1))}, must(eval.Run(d))(t)[0].Floats)
}
