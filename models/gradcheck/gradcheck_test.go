package gradcheck_test

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/gradcheck"
	"github.com/rdcc/rdcc/rdc"
)

type (
	value = rdc.Value
	unary = func(x value) value
)

func vec(d rdc.DType, xs ...float64) rdc.Array { return rdc.Array{Type: d.Of(len(xs)), Floats: xs} }

func normal(seed uint64, scale float64, t rdc.Type) rdc.Array {
	a, random := rdc.NewArray(t), rand.New(rand.NewPCG(seed, 0))
	for i := range a.Floats {
		a.Floats[i] = scale * random.NormFloat64()
	}
	return a
}

func check(t *testing.T, o gradcheck.Options, f func(in []value) value, arrays ...rdc.Array) *gradcheck.Report {
	t.Helper()
	b := rdc.NewBuilder()
	var in []value
	var tensors []*tensor.Dense
	for _, a := range arrays {
		x, err := a.Tensor()
		require.NoError(t, err)
		in, tensors = append(in, b.Input("", a.Type)), append(tensors, x)
	}
	d, err := b.Build(f(in))
	require.NoError(t, err)
	report, err := gradcheck.Check(d, tensors, o)
	require.NoError(t, err)
	return report
}

func checkUnary(t *testing.T, f unary, x rdc.Array) *gradcheck.Report {
	t.Helper()
	return check(t, gradcheck.Options{}, func(in []value) value { return f(in[0]) }, x)
}

// spoil returns the identity, with a reverse rule that distorts the cotangent.
func spoil(distort unary) unary {
	def := &rdc.Definition{
		Name:    "spoilt",
		Forward: func(in []value) []value { return in },
		Reverse: func(_, _, cotangents []value) []value { return []value{distort(cotangents[0])} },
	}
	return func(x value) value { return def.Call(x) }
}

func times(factor float64) unary { return func(x value) value { return rdc.Mul(x, factor) } }

func onlyAt(position int, distort unary) unary {
	return func(x value) value {
		return rdc.Select(rdc.Equal(x.Builder().Iota(rdc.I32.Of(x.Shape()...)), position), distort(x), x)
	}
}

var faults = map[string]unary{
	"wrong sign":  rdc.Neg,
	"1% too much": times(1.01),
	"one element": onlyAt(1, func(x value) value { return rdc.Add(x, 0.01) }),
	"zero":        rdc.ZerosLike,
	"NaN":         onlyAt(2, times(math.NaN())),
	"infinite":    onlyAt(0, func(x value) value { return rdc.Add(x, math.Inf(1)) }),
}

// network is a classifier whose hidden units pass through hook and then a ReLU.
func network(hook unary) func(in []value) value {
	return func(in []value) value {
		logits := rdc.MatMul(rdc.ReLU(hook(rdc.Add(rdc.MatMul(in[0], in[1]), in[2]))), in[3])
		labels := rdc.Minimum(logits.Builder().Iota(rdc.I32.Of(logits.Dim(0))), 2)
		return rdc.Mean(rdc.CrossEntropy(logits, labels))
	}
}

func weights(d rdc.DType, batch, features, hidden int) []rdc.Array {
	return []rdc.Array{
		normal(1, 1, d.Of(batch, features)), normal(2, 1/math.Sqrt(float64(features)), d.Of(features, hidden)),
		rdc.NewArray(d.Of(hidden)), normal(3, 1/math.Sqrt(float64(hidden)), d.Of(hidden, 3)),
	}
}

func TestRightRulesPass(t *testing.T) {
	centre := func(x value) value { return rdc.Sub(x, rdc.Mean(x)) }
	for _, d := range []rdc.DType{rdc.F32, rdc.F64} {
		for name, c := range map[string]struct {
			f unary
			x rdc.Array
		}{
			"saturated":    {rdc.Tanh, vec(d, -100, -8, 0, 0.5, 5, 100)},
			"near a pole":  {rdc.Log, vec(d, 1e-8, 1, 1e6)},
			"wide range":   {rdc.Exp, vec(d, -30, 0, 20)},
			"cancelling":   {func(x value) value { return rdc.Sum(rdc.Softmax(x, 0)) }, vec(d, 0.3, 2.1, -1.7)},
			"constant":     {func(x value) value { return rdc.Sum(rdc.Sub(x, x)) }, vec(d, 1, 2)},
			"far from 0":   {func(x value) value { return rdc.Tanh(centre(x)) }, vec(d, 50, 51.5, 52)},
			"masked logit": {func(x value) value { return rdc.Softmax(x, 0) }, vec(d, 0.5, 1, math.Inf(-1))},
			"within step":  {rdc.ReLU, vec(d, 1e-9, -1e-9, 1)},
			"negative":     {func(x value) value { return rdc.Pow(x, 3) }, vec(d, -1.5, 0, 2)},
			"stopped":      {func(x value) value { return rdc.Mul(x, rdc.StopGradient(x)) }, vec(d, 1.5, 2)},
			"step":         {func(x value) value { return rdc.Mul(x, rdc.Sign(x)) }, vec(d, 1e-7, -2)},
		} {
			report := checkUnary(t, c.f, c.x)
			assert.True(t, report.OK, "%s, %v:\n%v", name, d, report)
		}
	}
}

func TestKinksAreNotFaults(t *testing.T) {
	report := checkUnary(t, rdc.ReLU, vec(rdc.F32, -1, 0, 1))
	assert.True(t, report.OK, report)
	assert.Equal(t, gradcheck.Kink, report.Inputs[0].Verdict)
	assert.Contains(t, report.String(), "kink")

	for name, f := range map[string]unary{
		"abs":     rdc.Abs,
		"max":     func(x value) value { return rdc.Max(x) },
		"minimum": func(x value) value { return rdc.Minimum(x, 4) },
		// Float32 loses the addend, and so takes another branch than float64.
		"rounded": func(x value) value { return rdc.ReLU(rdc.Sub(rdc.Add(x, 1e-9), 4)) },
		"edge":    func(x value) value { return rdc.Add(rdc.ReLU(x), rdc.Log(rdc.Add(x, 1e-6))) },
	} {
		report := checkUnary(t, f, vec(rdc.F32, 4, 4, 0))
		assert.True(t, report.OK && report.OnKink, "%s:\n%v", name, report)
	}
	largest := func(x value) value { return rdc.Gather(rdc.ReLU(x), rdc.ArgMax(x, 0), 0) }
	assert.False(t, checkUnary(t, largest, vec(rdc.F32, -1, 0.5)).OnKink)
	assert.True(t, checkUnary(t, largest, vec(rdc.F64, 0.1, 0.1, 0.1)).OK)
}

func TestWrongRulesFail(t *testing.T) {
	for _, d := range []rdc.DType{rdc.F32, rdc.F64} {
		onKinks := weights(d, 4, 5, 6)
		clear(onKinks[0].Floats[:5]) // with zero biases, the first example is at every unit's kink
		for _, arrays := range [][]rdc.Array{weights(d, 4, 5, 6), onKinks} {
			o := gradcheck.Options{Inputs: []int{1, 2, 3}}
			report := check(t, o, network(times(1)), arrays...)
			require.True(t, report.OK, report)
			for name, fault := range faults {
				report := check(t, o, network(spoil(fault)), arrays...)
				assert.False(t, report.OK, "%s, %v:\n%v", name, d, report)
				assert.Equal(t, gradcheck.Agrees, report.Inputs[2].Verdict, "the last layer is not to blame")
			}
		}
	}
}

func TestKinksDoNotExcuseWrongRules(t *testing.T) {
	for name, fault := range faults {
		for _, f := range []unary{rdc.ReLU, rdc.Abs} {
			for seed := range uint64(4) {
				report := check(t, gradcheck.Options{Seed: seed}, func(in []value) value { return f(spoil(fault)(in[0])) }, vec(rdc.F32, 0, 0, 0))
				assert.False(t, report.OK, "%s:\n%v", name, report)
			}
		}
	}
}

func TestDirectionsFindOneWrongElementAmongMany(t *testing.T) {
	o, arrays := gradcheck.Options{Inputs: []int{1}, Samples: 4}, weights(rdc.F32, 8, 300, 200)
	report := check(t, o, network(times(1)), arrays...)
	require.True(t, report.OK, report)
	assert.Equal(t, 4, report.Inputs[0].Elements)

	// The smaller error is lost in the float32 rounding of a whole direction.
	for _, offset := range []float64{0.002, 0.00002} {
		wrong := spoil(onlyAt(123*200+45, func(x value) value { return rdc.Add(x, offset) }))
		report = check(t, o, func(in []value) value { return network(times(1))([]value{in[0], wrong(in[1]), in[2], in[3]}) }, arrays...)
		require.False(t, report.OK, report)
		assert.Equal(t, "input1", report.Worst.Input)
		assert.Equal(t, []int{123, 45}, report.Worst.Index)
		// The report is of the gradient, and the offset was added to -½ of it.
		assert.InDelta(t, -2*offset, report.Worst.Compiled-report.Worst.Numeric, 1e-7)
	}
}

func TestTinyGradientsAreJudgedOnTheirOwnScale(t *testing.T) {
	report := checkUnary(t, func(x value) value { return rdc.Mul(spoil(times(1.01))(x), 1e-20) }, vec(rdc.F32, 1, 2))
	assert.False(t, report.OK, report)
}

func TestComparingNothingIsNotOK(t *testing.T) {
	for _, report := range []*gradcheck.Report{
		checkUnary(t, rdc.Exp, vec(rdc.F32)),
		checkUnary(t, func(x value) value { return rdc.Tanh(rdc.Sub(x, rdc.Mean(x))) }, vec(rdc.F32, 50000, 50001, 50002)),
		checkUnary(t, func(x value) value { return rdc.Add(x, 1e30) }, vec(rdc.F64, 1)),
		checkUnary(t, func(x value) value { return rdc.Cast(x, rdc.F32) }, rdc.NewArray(rdc.I32.Of(2))),
	} {
		assert.False(t, report.OK)
		assert.Contains(t, report.String(), "no gradient could be compared")
	}
}

func TestNaNFailsAndIsValidJSON(t *testing.T) {
	for _, x := range []float64{math.NaN(), -1, 0} {
		report := checkUnary(t, rdc.Log, vec(rdc.F32, 1, x))
		assert.False(t, report.OK, report)
		text, err := json.Marshal(report)
		require.NoError(t, err)
		assert.Contains(t, string(text), `"undefined":true`)
	}
	report := checkUnary(t, rdc.Sqrt, vec(rdc.F32, 1, 0)) // it has a value, but no finite slope
	assert.False(t, report.OK, report)
	text, err := json.Marshal(report)
	require.NoError(t, err)
	assert.Contains(t, string(text), `"numeric":null`)
}

func TestBadArgumentsAreErrors(t *testing.T) {
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Sum(b.Input("x", rdc.F32.Of(2))))
	require.NoError(t, err)
	x := []*tensor.Dense{tensor.New(tensor.WithBacking([]float32{1, 2}))}
	for want, c := range map[string]struct {
		d      *rdc.Diagram
		inputs []*tensor.Dense
		o      gradcheck.Options
	}{
		"the diagram is nil":    {nil, x, gradcheck.Options{}},
		"takes 1 inputs, not 0": {d, nil, gradcheck.Options{}},
		"the tensor is nil":     {d, []*tensor.Dense{nil}, gradcheck.Options{}},
		"x is f32[2], not f64":  {d, []*tensor.Dense{tensor.New(tensor.WithBacking([]float64{1, 2}))}, gradcheck.Options{}},
		"by input 1":            {d, x, gradcheck.Options{Inputs: []int{1}}},
		"abacus":                {d, x, gradcheck.Options{Kernels: "abacus"}},
	} {
		_, err := gradcheck.Check(c.d, c.inputs, c.o)
		assert.ErrorContains(t, err, want)
	}
}

func TestEveryOutputGetsACotangentThatIsNotOne(t *testing.T) {
	sumOfSquares := func(useOf unary) unary {
		def := &rdc.Definition{
			Name:    "squares",
			Forward: func(in []value) []value { return []value{rdc.Sum(rdc.Square(in[0]))} },
			Reverse: func(in, _, dz []value) []value { return []value{rdc.Mul(rdc.Mul(in[0], 2), useOf(dz[0]))} },
		}
		return func(x value) value { return def.Call(x) }
	}
	x := vec(rdc.F64, 1, -2, 3)
	ignore := func(dz value) value { return dz.Builder().Full(dz.Type(), 1) }
	for name, misuse := range map[string]unary{"ignored": ignore, "squared": rdc.Square, "unsigned": rdc.Abs} {
		assert.False(t, checkUnary(t, sumOfSquares(misuse), x).OK, name)
	}
	right := checkUnary(t, sumOfSquares(times(1)), x)
	assert.True(t, right.OK)
	assert.InDelta(t, 2*x.Floats[right.Worst.Index[0]], right.Worst.Compiled, 1e-12, "the report has the gradient itself")

	for second, ok := range map[float64]bool{1: true, 1.01: false} {
		b := rdc.NewBuilder()
		in := b.Input("x", x.Type)
		d, err := b.Build(rdc.Sum(in), spoil(times(second))(in))
		require.NoError(t, err)
		report, err := gradcheck.Check(d, []*tensor.Dense{tensor.New(tensor.WithBacking(x.Floats))}, gradcheck.Options{})
		require.NoError(t, err)
		assert.Equal(t, ok, report.OK)
	}
}
