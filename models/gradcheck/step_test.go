package gradcheck_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/gradcheck"
	"github.com/rdcc/rdcc/rdc"
)

func TestStepsExcuseOnlyRightRules(t *testing.T) {
	for name, f := range map[string]unary{
		"floor": func(x value) value { return rdc.Mul(x, rdc.Floor(rdc.Add(x, 3))) },
		"round": func(x value) value { return rdc.Mul(x, rdc.Round(rdc.Add(x, 3))) },
		"rem":   func(x value) value { return rdc.Rem(x, rdc.Index(x, 0, 2)) },
		"mod":   func(x value) value { return rdc.Mod(x, 0.5) },
		"clip":  func(x value) value { return rdc.Clip(x, -1, 2) },
		"angle": func(x value) value { return rdc.Atan2(x, -1) },
		"max-pool": func(x value) value {
			return rdc.MaxPool(rdc.Reshape(x, 1, 1, -1), rdc.Window{Size: []int{2}, Stride: []int{1}})
		},
	} {
		for _, d := range []rdc.DType{rdc.F32, rdc.F64} {
			x := vec(d, 2, 2, 0.5, 0, -1, 1.5)
			report := checkUnary(t, f, x)
			assert.True(t, report.OK, "%s, %v:\n%v", name, d, report)
			for fault, distort := range faults {
				report := checkUnary(t, func(x value) value { return f(spoil(distort)(x)) }, x)
				assert.False(t, report.OK, "%s, %v, %s:\n%v", name, d, fault, report)
			}
		}
	}
}

func TestTiesThatDoNotMatterAreNoKinks(t *testing.T) {
	report := checkUnary(t, func(x value) value { return rdc.Max(x) }, vec(rdc.F32, 0.7, 0.7000001, -1))
	assert.True(t, report.OK && !report.OnKink, report)
	report = checkUnary(t, func(x value) value { return rdc.Softmax(x, 0) }, vec(rdc.F32, 0.7, 0.7, -1))
	assert.True(t, report.OK && !report.OnKink, report)
}

func TestOneSampleStillFindsAWrongRule(t *testing.T) {
	convolutional := func(hook unary) func(in []value) value {
		return func(in []value) value {
			y := rdc.Standardize(rdc.Conv(in[0], hook(in[1]), rdc.Window{Padding: []int{1}}, 1), 1e-5, 0, 2, 3)
			return rdc.MaxPool(rdc.ReLU(y), rdc.Window{Size: []int{2}})
		}
	}
	o := gradcheck.Options{Samples: 1}
	image, filter := normal(1, 1, rdc.F32.Of(2, 3, 8, 8)), normal(2, 0.2, rdc.F32.Of(4, 3, 3, 3))
	report := check(t, o, convolutional(times(1)), image, filter)
	assert.True(t, report.OK, report)
	for name, fault := range faults {
		report := check(t, o, convolutional(spoil(fault)), image, filter)
		assert.Equal(t, gradcheck.Agrees, report.Inputs[0].Verdict, name)
		assert.Equal(t, gradcheck.Fault, report.Inputs[1].Verdict, name)
	}
}

func TestAnUndefinedValueIsNotBlamedOnItsGradient(t *testing.T) {
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Sum(rdc.Sqrt(b.Input("x", rdc.F64.Of(2)))))
	require.NoError(t, err)
	for x, undefined := range map[float64]bool{-1: true, 0: false, 1: false} {
		report, err := gradcheck.Check(d, []*tensor.Dense{tensor.New(tensor.WithBacking([]float64{x, 2}))}, gradcheck.Options{})
		require.NoError(t, err)
		require.Equal(t, undefined, report.Undefined, x)
		if undefined {
			require.False(t, report.OK)
			require.Equal(t, gradcheck.Inconclusive, report.Inputs[0].Verdict)
			require.Nil(t, report.Worst)
			require.Contains(t, report.String(), "the value itself is NaN")
		}
	}
}

func TestLoopsAreCheckedRoundByRound(t *testing.T) {
	through := func(hook unary) unary {
		return func(x value) value {
			isSmall := func(c []value) value { return rdc.Less(rdc.Max(c[0]), 5) }
			return rdc.Sum(rdc.While([]value{x}, 8, isSmall, func(c []value) []value {
				return []value{rdc.Add(hook(rdc.Abs(c[0])), c[0])}
			})[0])
		}
	}
	x := vec(rdc.F64, 0.7, 0, -0.4) // on the kink of abs in every round
	report := checkUnary(t, through(times(1)), x)
	assert.True(t, report.OK, report)
	assert.False(t, checkUnary(t, through(spoil(times(1.01))), x).OK)
}
