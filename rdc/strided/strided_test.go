package strided_test

import (
	"fmt"
	"slices"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc/strided"
)

func ramp(shape ...int) *tensor.Dense {
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(tensor.Range(tensor.Float32, 0, tensor.Shape(shape).TotalSize())))
}

// byAt lists the elements through At, the meaning that the package follows.
func byAt(t *testing.T, x *tensor.Dense) []float32 {
	t.Helper()
	values := make([]float32, max(1, x.Shape().TotalSize()))
	for i := range values {
		index, rest := make([]int, x.Dims()), i
		for axis, length := range slices.Backward(x.Shape()) {
			index[axis], rest = rest%length, rest/length
		}
		value, err := x.At(index...)
		require.NoError(t, err)
		values[i] = value.(float32)
	}
	return values
}

// views returns every transpose of a tensor, sliced in several ways, and clones of those.
func views(t *testing.T) []*tensor.Dense {
	t.Helper()
	all := []*tensor.Dense{
		ramp(5), ramp(5, 1), ramp(1, 5), ramp(1, 1), tensor.New(tensor.FromScalar(float32(3))),
		tensor.New(tensor.WithShape(3, 4), tensor.AsFortran(tensor.Range(tensor.Float32, 0, 12))),
		tensor.New(tensor.WithShape(4, 1), tensor.AsFortran(tensor.Range(tensor.Float32, 0, 4))),
	}
	cuts := []tensor.Slice{nil, tensor.S(1), tensor.S(1, 3), tensor.S(0, 4, 2)}
	for _, order := range [][]int{{0, 1, 2}, {0, 2, 1}, {1, 0, 2}, {1, 2, 0}, {2, 0, 1}, {2, 1, 0}} {
		x := ramp(4, 5, 6)
		require.NoError(t, x.T(order...))
		for i := range 64 {
			part, err := x.Slice(cuts[i%4], cuts[i/4%4], cuts[i/16])
			require.NoError(t, err)
			all = append(all, part.(*tensor.Dense), part.Clone().(*tensor.Dense))
		}
	}
	return all
}

func TestElementsComeInTheOrderOfAt(t *testing.T) {
	for _, x := range views(t) {
		want := byAt(t, x)
		got, err := strided.Values[float32](x)
		require.NoError(t, err)
		require.Equal(t, want, got, "shape %v, strides %v", x.Shape(), x.Strides())

		v, err := strided.Of(x)
		require.NoError(t, err)
		assert.Equal(t, v.Contiguous(), unsafe.Pointer(&got[0]) == unsafe.Pointer(&x.Raw[0]))
		assert.Equal(t, v.Contiguous(), slices.Equal(want, unsafe.Slice((*float32)(unsafe.Pointer(&x.Raw[0])), len(want))))
		if x.Dims() > 0 {
			tail := v.Bytes()[4*len(want)/x.Shape()[0]:]
			rows := make([]byte, len(tail))
			assert.Zero(t, testing.AllocsPerRun(1, func() { v.CopyRows(rows, 1, x.Shape()[0]-1) }))
			assert.Equal(t, tail, rows)
		}
	}
}

func TestUnreadableTensorsAreRefused(t *testing.T) {
	short := ramp(2, 3)
	short.Raw = short.Raw[:20]
	for want, x := range map[string]*tensor.Dense{
		"is nil":         nil,
		"has no type":    {},
		"string are not": tensor.New(tensor.WithBacking([]string{"a", "b"})),
		"masked":         tensor.New(tensor.WithShape(2), tensor.WithBacking([]float32{1, 2}, []bool{true, false})),
		"its own memory": short,
		"holds int32":    tensor.New(tensor.WithBacking([]int32{1, 2})),
	} {
		_, err := strided.Values[float32](x)
		assert.ErrorContains(t, err, want)
	}
}

func ExampleValues() {
	x := tensor.New(tensor.WithShape(2, 3), tensor.WithBacking([]float32{1, 2, 3, 4, 5, 6}))
	_ = x.T()
	values, _ := strided.Values[float32](x)
	fmt.Println(values)
	// Output: [1 4 2 5 3 6]
}
