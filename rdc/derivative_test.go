package rdc_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func TestGradientFollowsTheOrderAsked(t *testing.T) {
	b := rdc.NewBuilder()
	x, n, y := b.Input("x", rdc.F64.Of()), b.Input("n", rdc.I32.Of()), b.Input("y", rdc.F64.Of())
	d := must(b.Build(rdc.Mul(x, y), n, rdc.Exp(x)))(t).WithOutputNames("loss")
	g := must(rdc.Gradient(d, 2, 0))(t)
	assert.Equal(t, []string{"loss", "output1", "output2", "grad.y", "grad.x"}, names(g.Outputs()))
	assert.Equal(t, arrays{scalar(3), scalar(5)}, must(eval.Run(g, scalar(3), typed(rdc.I32, nil, 0), scalar(5)))(t)[3:])
	assert.Equal(t, []string{"x", "n", "y", "cotangent.loss", "cotangent.output2"}, names(must(rdc.VJP(d))(t).Inputs()))

	for want, wrt := range map[string][]int{"by input 3": {3}, "by input -1": {-1}, "n: i32[] is not a float": {1}, "x twice": {0, 0}} {
		_, err := rdc.Gradient(d, wrt...)
		assert.ErrorContains(t, err, want)
	}
	_, err := rdc.Gradient(build(t, one(rdc.Neg), vec(1)))
	assert.ErrorContains(t, err, "f64[1], not a float scalar")
}

func TestNoGradientFlowsWhereItIsNotWanted(t *testing.T) {
	// The root's slope at 0 is infinite, so a zero cotangent would make a NaN.
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F64.Of())
	d := must(b.Build(rdc.Add(x, rdc.StopGradient(rdc.Sqrt(x))), rdc.Sqrt(x)))(t)
	assert.Equal(t, scalar(1), must(eval.Run(must(rdc.Gradient(d))(t), scalar(0)))(t)[2])
}

func TestReversePassReadsOnlyWhatItNeeds(t *testing.T) {
	for name, c := range map[string]struct {
		f    function
		want []string // the forward values that the reverse pass reads
	}{
		"add":       {add, nil},
		"sum":       {along(rdc.Sum), nil},
		"transpose": {along(rdc.Transpose), nil},
		"exp":       {one(rdc.Exp), []string{"result"}},
		"relu":      {one(rdc.ReLU), []string{"result"}},
		"softmax":   {onAxis(rdc.Softmax, -1), []string{"result"}},
		"log":       {one(rdc.Log), []string{"x"}},
		"mul":       {mul, []string{"y"}},
		"div":       {div, []string{"y"}},
		"matmul":    {matMul, []string{"y"}},
	} {
		square := floats(shape{2, 2})
		b := rdc.NewBuilder()
		reverse := must(rdc.VJP(build(t, c.f, square, square), 0))(t)
		in := b.Inputs(reverse.Inputs()...)
		out := b.Inline(reverse, in...)
		forward := map[value]string{in[0]: "x", in[1]: "y", out[0]: "result"}
		var read []string
		for pending := []value{out[1]}; len(pending) > 0; pending = pending[1:] {
			if name, ok := forward[pending[0]]; ok && len(read) == 0 || ok && read[0] != name {
				read = append(read, name)
			} else if !ok {
				_, operands := pending[0].Origin()
				pending = append(pending, operands...)
			}
		}
		assert.Equal(t, c.want, read, name)
	}
}

func TestDefinitions(t *testing.T) {
	instances := 0
	scale := &rdc.Definition{Name: "scale", Forward: func(in []value) []value {
		instances++
		return []value{rdc.Mul(rdc.Tanh(in[0]), rdc.Cast(in[1], rdc.F64)), in[1], rdc.Square(in[0])}
	}}
	twice := func(in []value) value { return scale.CallMany(scale.CallMany(in...)[0], in[1])[0] }
	in := arrays{vec(0.5, -1), ints(2, 3)}
	d := build(t, twice, in...)
	assert.Equal(t, 1, instances)
	assert.Contains(t, d.String(), "scale")
	expanded := must(d.Expand())(t)
	assert.NotContains(t, expanded.String(), "scale")
	assert.Equal(t, must(eval.Run(d, in...))(t), must(eval.Run(expanded, in...))(t))
	assertDerivatives(t, d, in)

	// The unused third result still has a cotangent, of zeros.
	scale.Reverse = func(in, out, cotangents []value) []value {
		assert.False(t, cotangents[1].Valid())
		slope := rdc.Mul(rdc.Cast(out[1], rdc.F64), rdc.Sub(1, rdc.Square(rdc.Tanh(in[0]))))
		return []value{rdc.Add(rdc.Mul(cotangents[0], slope), rdc.Mul(cotangents[2], rdc.Mul(2, in[0]))), {}}
	}
	assertDerivatives(t, build(t, twice, in...), in)
}

func TestReverseRuleReplacesTheDerivative(t *testing.T) {
	round := &rdc.Definition{
		Name:    "truncate",
		Forward: func(in []value) []value { return []value{rdc.Cast(rdc.Cast(in[0], rdc.I32), rdc.F64)} },
		Reverse: func(_, _, cotangents []value) []value { return cotangents },
	}
	outer := &rdc.Definition{Name: "outer", Forward: func(in []value) []value { return round.CallMany(in...) }}
	g := must(rdc.Gradient(build(t, func(in []value) value { return outer.Call(in...) }, scalar(0))))(t)
	assert.Equal(t, arrays{scalar(2), scalar(1)}, must(eval.Run(g, scalar(2.5)))(t))
}

func TestFaultyDefinitionsAreErrors(t *testing.T) {
	var x value
	var self rdc.Definition
	identity := func(in []value) []value { return in }
	withRule := func(rule func(dz value) []value) rdc.Definition {
		return rdc.Definition{Forward: identity, Reverse: func(_, _, c []value) []value { return rule(c[0]) }}
	}
	for want, def := range map[string]rdc.Definition{
		"needs a Forward":            {},
		"has 0 results":              {Forward: func([]value) []value { return nil }},
		"nested more than":           {Forward: func(in []value) []value { return self.CallMany(in...) }},
		"belongs to another builder": {Forward: func(in []value) []value { return []value{rdc.Add(in[0], x)} }},
		"uses a variable":            {Forward: func(in []value) []value { return []value{in[0].Builder().Variable("w", x.Type())} }},
		"2 cotangents for 1":         withRule(func(dz value) []value { return []value{dz, dz} }),
		"returns f32[] for operand":  withRule(func(dz value) []value { return []value{rdc.Sum(dz)} }),
		"no axis 4":                  withRule(func(dz value) []value { return []value{rdc.Sum(dz, 4)} }),
		"inputs of its own":          withRule(func(dz value) []value { return []value{dz.Builder().Input("", dz.Type())} }),
	} {
		b := rdc.NewBuilder()
		self, x = def, b.Input("x", rdc.F32.Of(2))
		d, err := b.Build(self.Call(x))
		if err == nil {
			_, err = rdc.VJP(d)
		}
		require.ErrorContains(t, err, want)
	}
}
