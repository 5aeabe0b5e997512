package rdc_test

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// scalarSteps adds random operations and calls, and returns two of the values. With
// few steps those may be operands, and others may go unused.
func scalarSteps(random *rand.Rand, vs []value, steps int, definitions []*rdc.Definition) []value {
	recent := func() value { return vs[len(vs)-1-random.IntN(min(len(vs), 6))] }
	for range steps {
		switch kind := random.IntN(6); {
		case kind == 0:
			vs = append(vs, rdc.Mul(0.5, rdc.Add(recent(), recent())))
		case kind == 1:
			vs = append(vs, rdc.Mul(rdc.Sin(recent()), rdc.Cos(recent())))
		case kind == 2:
			vs = append(vs, rdc.Cos(recent()))
		case len(definitions) > 0:
			vs = append(vs, definitions[random.IntN(len(definitions))].CallMany(recent(), recent())...)
		}
	}
	return []value{recent(), recent()}
}

func nestedCalls(t *testing.T, seed uint64, steps int) *rdc.Diagram {
	random := rand.New(rand.NewPCG(seed, 0))
	var definitions []*rdc.Definition
	for i := range 3 {
		earlier := definitions
		definitions = append(definitions, &rdc.Definition{Name: fmt.Sprint("f", i), Forward: func(in []value) []value {
			return scalarSteps(random, in, random.IntN(6), earlier)
		}})
	}
	b := rdc.NewBuilder()
	in := []value{b.Input("x", rdc.F64.Of()), b.Input("", rdc.F64.Of())}
	return must(b.Build(scalarSteps(random, in, steps, definitions)...))(t)
}

// inlineCalls is Expand by a builder, an operation at a time.
func inlineCalls(t *testing.T, d *rdc.Diagram) *rdc.Diagram {
	return must(d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []value) []value {
		if op.Kind == prim.Call {
			return b.Inline(inlineCalls(t, op.Body), in...)
		}
		return b.Apply(op, in...)
	}))(t)
}

// wiringOf spells out every operation, copies included, with wires numbered as they are written.
func wiringOf(d *rdc.Diagram) []string {
	g := d.Graph()
	numbers := map[int32]int{}
	spell := func(wires []int32) (spelled []int) {
		for _, wire := range wires {
			if _, ok := numbers[wire]; !ok {
				numbers[wire] = len(numbers)
			}
			spelled = append(spelled, numbers[wire])
		}
		return spelled
	}
	lines := []string{fmt.Sprint(d.Inputs(), spell(g.Source()))}
	for x, label := range g.OperationLabels() {
		op := d.OpOf(label)
		lines = append(lines, fmt.Sprint(op, op.Count, spell(g.Inputs(x)), spell(g.Outputs(x))))
	}
	return append(lines, fmt.Sprint(d.Outputs(), spell(g.Target())))
}

func TestExpandGivesWhatABuilderWould(t *testing.T) {
	for seed := range uint64(40) {
		d := nestedCalls(t, seed, 30)
		require.Equal(t, wiringOf(inlineCalls(t, d)), wiringOf(must(d.Expand())(t)), seed)
	}
}

func TestGradientIsTheVJPOfOneWithNothingDead(t *testing.T) {
	in := arrays{scalar(0.3), scalar(-0.8)}
	for seed := range uint64(40) {
		d := nestedCalls(t, seed, 30)
		loss := must(buildOn(d, func(out []value) []value { return out[:1] }))(t)
		gradient := must(rdc.Gradient(loss, 1, 0))(t)
		require.NoError(t, gradient.Graph().CheckMonogamous())
		require.True(t, slices.IsSorted(must(gradient.Graph().Order())(t)))
		require.Equal(t, inlineCalls(t, gradient).String(), gradient.String())

		want := must(eval.Run(must(rdc.VJP(loss, 1, 0))(t), append(in, scalar(1))...))(t)
		require.Equal(t, want, must(eval.Run(gradient, in...))(t), seed)
		assertDerivatives(t, loss, in)
	}
}

// buildOn returns d followed by f.
func buildOn(d *rdc.Diagram, f func(out []value) []value) (*rdc.Diagram, error) {
	b := rdc.NewBuilder()
	return b.Build(f(b.Inline(d, b.Inputs(d.Inputs()...)...))...)
}

func TestGradientPrunesWhatARuleIgnoresAndKeepsAssignments(t *testing.T) {
	opaque := &rdc.Definition{
		Name:    "opaque",
		Forward: func(in []value) []value { return []value{rdc.Neg(in[0])} },
		Reverse: func(_, _, _ []value) []value { return []value{{}} },
	}
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F64.Of())
	b.Assign("state", rdc.Exp(x))
	gradient := must(rdc.Gradient(must(b.Build(rdc.Sin(opaque.Call(x))))(t)))(t)
	assert.NotContains(t, gradient.String(), "cos")
	assert.Contains(t, gradient.String(), "assign state")
	assert.NoError(t, gradient.Graph().CheckMonogamous())
}

func TestGradientOfManyInputsNamesEach(t *testing.T) {
	const inputs = 20_000
	b := rdc.NewBuilder()
	sum := b.Input("first", rdc.F64.Of())
	in := arrays{scalar(0)}
	wantNames, wantValues := []string{"grad.first"}, arrays{scalar(1)}
	for i := 1; i < inputs; i++ {
		x := b.Input("", rdc.F64.Of())
		slope := 2 * float64(i)
		if i%3 == 0 {
			x = rdc.StopGradient(x)
			slope = 0
		}
		sum = rdc.Add(sum, rdc.Square(x))
		in = append(in, scalar(float64(i)))
		wantNames = append(wantNames, fmt.Sprint("grad.input", i))
		wantValues = append(wantValues, scalar(slope))
	}
	gradient := must(rdc.Gradient(must(b.Build(sum))(t)))(t)
	assert.Equal(t, wantNames, names(gradient.Outputs()[1:]))
	assert.Equal(t, wantValues, must(eval.Run(gradient, in...))(t)[1:])
}

func TestACycleWithCallsHasAVJPButNoGradient(t *testing.T) {
	step := &rdc.Definition{Name: "step", Forward: func(in []value) []value { return []value{rdc.Mul(in[0], in[1])} }}
	b := rdc.NewBuilder()
	y := step.Call(b.Input("x", rdc.F64.Of()), b.Input("state", rdc.F64.Of()))
	loop := must(must(b.Build(y, y))(t).Feedback(1))(t)
	assert.Equal(t, []string{"output0", "grad.x"}, names(must(rdc.VJP(loop))(t).Outputs()))
	_, err := rdc.Gradient(loop)
	var cycle *graph.CycleError
	assert.ErrorAs(t, err, &cycle)
	assert.ErrorContains(t, err, "step → step")
}
