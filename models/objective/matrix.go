package objective

import (
	"fmt"

	"gonum.org/v1/gonum/mat"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/rdc"
)

// Tensor copies a matrix to a float64 tensor, for a program's input or for
// [rdc.Builder.Const]. A [mat.Vector] gets one axis, and any other matrix two.
// A nil or empty matrix gives nil, which both of those report as an error.
func Tensor(m mat.Matrix) *tensor.Dense {
	if m == nil {
		return nil
	}
	rows, cols := m.Dims()
	if rows == 0 || cols == 0 {
		return nil
	}
	shape := []int{rows, cols}
	if _, isVector := m.(mat.Vector); isVector {
		shape = []int{rows * cols}
	}
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(mat.DenseCopyOf(m).RawMatrix().Data))
}

// Dense copies a tensor of floats to a matrix. One axis gives a column, and none a single element.
func Dense(t *tensor.Dense) (*mat.Dense, error) {
	a, err := rdc.ArrayOf(t)
	if err != nil {
		return nil, err
	}
	if len(a.Floats) == 0 || a.Type.Rank() > 2 {
		return nil, fmt.Errorf("%v is not a matrix: that has at most two axes, and at least one float", a.Type)
	}
	rows := 1
	if a.Type.Rank() > 0 {
		rows = a.Type.Shape[0]
	}
	return mat.NewDense(rows, len(a.Floats)/rows, a.Floats), nil
}
