package objective_test

import (
	"fmt"
	"log"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/objective"
	"github.com/rdcc/rdcc/rdc"
)

func rosenbrock(p rdc.Value) rdc.Value {
	x, y := rdc.Index(p, 0, 0), rdc.Index(p, 0, 1)
	return rdc.Add(rdc.Square(rdc.Sub(1, x)), rdc.Mul(100, rdc.Square(rdc.Sub(y, rdc.Square(x)))))
}

func ExampleProblem() {
	problem, err := objective.Problem(2, rosenbrock)
	if err != nil {
		log.Fatal(err)
	}
	result, err := optimize.Minimize(problem, []float64{-1.2, 1}, nil, &optimize.Newton{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f\n", result.X)
	// Output: [1.000000 1.000000]
}

func TestProblemHasTheValueAndBothDerivatives(t *testing.T) {
	problem, err := objective.Problem(2, rosenbrock)
	require.NoError(t, err)
	x, gradient, hessian := []float64{2, 3}, make([]float64, 2), mat.NewSymDense(2, nil)
	problem.Grad(gradient, x)
	problem.Hess(hessian, x)
	assert.InDelta(t, 101, problem.Func(x), 1e-12)
	assert.InDeltaSlice(t, []float64{802, -200}, gradient, 1e-12)
	assert.True(t, mat.EqualApprox(mat.NewSymDense(2, []float64{3602, -800, -800, 200}), hessian, 1e-12))
}

func TestFailuresAreErrors(t *testing.T) {
	_, err := objective.Problem(2, rdc.Square)
	require.ErrorContains(t, err, "must return a float64 scalar, not f64[2]")
	_, err = objective.Problem(0, rosenbrock)
	require.ErrorContains(t, err, "at least one element")
	_, err = objective.Problem(1, rosenbrock)
	require.ErrorContains(t, err, "no position 1")

	lookUp, err := objective.Problem(1, func(x rdc.Value) rdc.Value { return rdc.Sum(rdc.Gather(x, rdc.Cast(x, rdc.I32), 0)) })
	require.NoError(t, err)
	_, err = optimize.Minimize(lookUp, []float64{5}, nil, nil)
	require.ErrorContains(t, err, "index 5 is out of range")
	_, err = optimize.Minimize(lookUp, []float64{0, 0}, nil, nil)
	require.ErrorContains(t, err, "takes 1 elements, not 2")
}

func TestMatricesGoInAndOut(t *testing.T) {
	whole := mat.NewDense(3, 3, []float64{1, 2, 3, 4, 5, 6, 7, 8, 9})
	for _, m := range []mat.Matrix{whole, whole.Slice(1, 3, 0, 2).T(), whole.Slice(0, 1, 0, 1), whole.ColView(1)} {
		back, err := objective.Dense(objective.Tensor(m))
		require.NoError(t, err)
		assert.True(t, mat.Equal(m, back))
	}
	assert.Equal(t, 1, objective.Tensor(whole.ColView(1)).Dims())

	for _, bad := range []*tensor.Dense{
		objective.Tensor(&mat.Dense{}), tensor.New(tensor.WithBacking([]int32{1})), tensor.New(tensor.WithShape(2, 2, 2), tensor.Of(tensor.Float64)),
	} {
		_, err := objective.Dense(bad)
		assert.Error(t, err)
	}
}
