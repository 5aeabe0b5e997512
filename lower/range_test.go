package lower_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Each case is a function at an argument where its plain formula, or that formula
// differentiated step by step, overflows or cancels. The wanted values are the
// leading terms of its expansion there.
func TestValuesAndDerivativesAtTheEndsOfTheRange(t *testing.T) {
	type value = rdc.Value
	full := func(x value, c float64) value { return x.Builder().Full(x.Type(), c) }
	beside := func(x value, c float64) value { return rdc.Concat(0, x, full(x, c)) }
	doubled := func(x value) value { return rdc.Concat(0, x, rdc.StopGradient(x)) }
	first := func(x value) value { return rdc.Index(x, 0, 0) }
	binary := func(target float64) func(value) value {
		return func(x value) value { return rdc.BinaryCrossEntropy(x, full(x, target)) }
	}
	crossEntropy := func(x value) value { return rdc.CrossEntropy(beside(x, 0), x.Builder().Full(rdc.I32.Of(), 0)) }
	const f32, f64 = rdc.F32, rdc.F64
	exp, unchecked := math.Exp, math.NaN()
	for i, c := range []struct {
		f     func(value) value
		dtype rdc.DType
		x     float64
		want  [3]float64 // the value and two derivatives
	}{
		{rdc.Sinh, f32, -89, [3]float64{-exp(89) / 2, exp(89) / 2, -exp(89) / 2}},
		{rdc.Cosh, f32, 89, [3]float64{exp(89) / 2, exp(89) / 2, exp(89) / 2}},
		{rdc.Cosh, f64, 710, [3]float64{exp(355) / 2 * exp(355), exp(355) / 2 * exp(355), exp(355) / 2 * exp(355)}},
		{rdc.Cosh, f32, 1e-10, [3]float64{1, 1e-10, 1}},
		{rdc.Sinh, f64, 1e-200, [3]float64{1e-200, 1, 1e-200}},
		{rdc.Asinh, f32, -1e22, [3]float64{-math.Log(2e22), 1e-22, unchecked}},
		{rdc.Asinh, f32, 1e15, [3]float64{math.Log(2e15), 1e-15, -1e-30}},
		{rdc.Acosh, f64, 1e150, [3]float64{math.Log(2e150), 1e-150, -1e-300}},
		{rdc.Atanh, f32, 1e-10, [3]float64{1e-10, 1, 2e-10}},
		{rdc.Atan, f32, 1e11, [3]float64{math.Pi / 2, 1e-22, -2e-33}},
		{rdc.Asin, f32, 1e-10, [3]float64{1e-10, 1, 1e-10}},
		{rdc.Acos, f32, 1e-10, [3]float64{math.Pi / 2, -1, -1e-10}},
		{func(x value) value { return rdc.Atan2(x, rdc.StopGradient(x)) }, f32, 1e-30, [3]float64{math.Pi / 4, 5e29, unchecked}},
		{func(x value) value { return rdc.Atan2(x, rdc.StopGradient(x)) }, f64, 1e200, [3]float64{math.Pi / 4, 5e-201, 0}},
		{rdc.Softplus, f64, 37.43, [3]float64{37.43, 1, exp(-37.43)}},
		{rdc.LogSigmoid, f32, -30, [3]float64{-30, 1, -exp(-30)}},
		{rdc.SiLU, f32, 30, [3]float64{30, 1, -28 * exp(-30)}},
		{rdc.Mish, f32, 30, [3]float64{30, 1, -232 * exp(-60)}},
		{rdc.Mish, f32, -30, [3]float64{-30 * exp(-30), -29 * exp(-30), -28 * exp(-30)}},
		{rdc.Mish, f32, 2e38, [3]float64{2e38, 1, 0}},
		{rdc.GELU, f32, 1e20, [3]float64{1e20, 1, 0}},
		{rdc.GELUTanh, f32, 1e20, [3]float64{1e20, 1, 0}},
		{rdc.GELUTanh, f64, -1e200, [3]float64{0, 0, 0}},
		{binary(1), f32, 20, [3]float64{exp(-20), -exp(-20), exp(-20)}},
		{binary(0), f32, -20, [3]float64{exp(-20), exp(-20), exp(-20)}},
		{binary(0), f64, 50, [3]float64{50, 1, exp(-50)}},
		{binary(0), f32, 0, [3]float64{math.Ln2, 0.5, 0.25}},
		{crossEntropy, f32, 20, [3]float64{exp(-20), -exp(-20), exp(-20)}},
		{func(x value) value { return first(rdc.LogSoftmax(beside(x, 0), 0)) }, f32, 20, [3]float64{-exp(-20), exp(-20), unchecked}},
		{func(x value) value { return rdc.LogSumExp(beside(x, 0)) }, f32, -20, [3]float64{exp(-20), exp(-20), exp(-20)}},
		{func(x value) value { return rdc.LogSumExp(doubled(x)) }, f32, 1e10, [3]float64{1e10, 0.5, 0.25}},
		{func(x value) value { return rdc.Norm(beside(x, 1)) }, f32, 1e20, [3]float64{1e20, 1, unchecked}},
		{func(x value) value { return rdc.Norm(doubled(x)) }, f32, 1e-30, [3]float64{math.Sqrt2 * 1e-30, 1 / math.Sqrt2, 1e30 / math.Sqrt(8)}},
		{func(x value) value { return rdc.Norm(doubled(x)) }, f64, 1e200, [3]float64{math.Sqrt2 * 1e200, 1 / math.Sqrt2, 1e-200 / math.Sqrt(8)}},
		{func(x value) value { return first(rdc.RMSNormalize(doubled(x), 1e-5)) }, f32, 1e25, [3]float64{1, 5e-26, 0}},
		{func(x value) value { return first(rdc.RMSNormalize(doubled(x), 0)) }, f32, 1e-25, [3]float64{1, 5e24, unchecked}},
		{func(x value) value { return first(rdc.Standardize(beside(x, 0), 1e-5)) }, f64, 1e200, [3]float64{1, unchecked, unchecked}},
	} {
		b := rdc.NewBuilder()
		x := b.Input("x", c.dtype.Of(1))
		slope, curvature := rdc.Grad(func(x value) value {
			_, slope := rdc.Grad(c.f, x)
			return slope
		}, x)
		d, err := b.Build(c.f(x), slope, curvature)
		require.NoError(t, err)
		tolerance := map[rdc.DType]float64{f32: 1e-6, f64: 1e-12}[c.dtype]
		for _, kernels := range runtime.KernelSets() {
			got, err := operationRun(d, lower.Options{Kernels: kernels}, []rdc.Array{{Type: x.Type(), Floats: []float64{c.x}}})
			require.NoError(t, err)
			for order, want := range c.want {
				if !math.IsNaN(want) {
					assert.InDelta(t, want, got[order].Floats[0], tolerance*math.Abs(want), fmt.Sprintf("case %d, derivative %d, %s", i, order, kernels))
				}
			}
		}
	}
}

func TestTheGradientOfAnExtremeThatIsNaNIsNaN(t *testing.T) {
	type value = rdc.Value
	nan := math.NaN()
	in := numericsArrays{numericsOf([]int{2, 2}, nan, 0, 1, 2)}
	column := func(x value, i int) value { return rdc.Index(x, 1, i) }
	for _, c := range []struct {
		f    func(x value) value
		want []float64
	}{
		{func(x value) value { return rdc.Max(x, 1) }, []float64{nan, nan, 0, 1}},
		{func(x value) value { return rdc.Min(x, 0) }, []float64{nan, 1, nan, 0}},
		{func(x value) value { return rdc.Maximum(column(x, 0), column(x, 1)) }, []float64{nan, nan, 0, 1}},
		{func(x value) value { return rdc.Minimum(column(x, 1), column(x, 0)) }, []float64{nan, nan, 1, 0}},
		{func(x value) value { return rdc.MaxPool(rdc.Unsqueeze(x, 0), rdc.Window{Size: []int{2}}) }, []float64{nan, 0, 0, 1}},
	} {
		d := numericsBuild(t, in, func(x, _ value) []value {
			_, gradient := rdc.Grad(c.f, x)
			return []value{gradient}
		})
		numericsExpect(t, d, in, numericsArrays{numericsOf([]int{2, 2}, c.want...)})
	}
}
