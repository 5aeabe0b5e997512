package rdc_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gonum.org/v1/gonum/mat"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func TestTransformationsOfAPolynomial(t *testing.T) {
	// x²y at x = [1,2], y = 3, with an integer input between the two.
	in := arrays{vec(1, 2), ints(0), scalar(3)}
	f := func(in []value) value { return rdc.Mul(rdc.Square(in[0]), in[2]) }
	d, sum := build(t, f, in...), build(t, func(in []value) value { return rdc.Sum(f(in)) }, in...)
	for name, c := range map[string]struct {
		d              *rdc.Diagram
		tangents, want arrays
		names          []string
	}{
		"jvp":      {must(rdc.JVP(d))(t), arrays{vec(1, 10), scalar(100)}, arrays{vec(106, 520)}, []string{"tangent.output0"}},
		"jvp by y": {must(rdc.JVP(d, 2))(t), arrays{scalar(2)}, arrays{vec(2, 8)}, []string{"tangent.output0"}},
		"jvp in another order": {must(rdc.JVP(d, 2, 0))(t), arrays{scalar(100), vec(1, 10)},
			arrays{vec(106, 520)}, []string{"tangent.output0"}},
		"jacobian": {must(rdc.Jacobian(d, 2, 0))(t), nil,
			arrays{vec(1, 4), floats(shape{2, 2}, 6, 0, 0, 12)}, []string{"jacobian.input2", "jacobian.input0"}},
		"hvp": {must(rdc.HVP(sum, 2, 0))(t), arrays{scalar(100), vec(1, 10)},
			arrays{scalar(5), vec(6, 12), scalar(42), vec(206, 460)}, []string{"grad.input2", "grad.input0", "hvp.input2", "hvp.input0"}},
	} {
		assert.Equal(t, c.want, must(eval.Run(c.d, slices.Concat(in, c.tangents)...))(t)[1:], name)
		assert.Equal(t, c.names, names(c.d.Outputs())[1:], name)
	}
}

func TestTransformationsAgreeOnEveryOperation(t *testing.T) {
	times := func(matrix mat.Matrix, v rdc.Array, like rdc.Type) rdc.Array {
		product := rdc.NewArray(like)
		mat.NewVecDense(like.Size(), product.Floats).MulVec(matrix, mat.NewVecDense(len(v.Floats), v.Floats))
		return product
	}
	random := rand.New(rand.NewPCG(7, 8))
	for _, op := range slices.Concat(smooth, likePyTorch) {
		x, y := op.in[0], op.want
		if len(x.Floats) == 0 || len(y.Floats) == 0 {
			continue
		}
		t.Run(op.name, func(t *testing.T) {
			last := func(d *rdc.Diagram, more ...rdc.Array) rdc.Array {
				out := must(eval.Run(d, slices.Concat(op.in, more)...))(t)
				return out[len(out)-1]
			}
			d, tangent, cotangent := build(t, op.f, op.in...), drawn(random, x.Type.Shape...), drawn(random, y.Type.Shape...)
			jacobian := mat.NewDense(len(y.Floats), len(x.Floats), last(must(rdc.Jacobian(d, 0))(t)).Floats)
			assertClose(t, times(jacobian, tangent, y.Type), last(must(rdc.JVP(d, 0))(t), tangent), 1e-11)
			assertClose(t, times(jacobian.T(), cotangent, x.Type), last(must(rdc.VJP(d, 0))(t), cotangent), 1e-11)

			loss := func(in []value) value { return rdc.Sum(rdc.Sin(op.f(in))) }
			gradient := build(t, func(in []value) value {
				_, gradient := rdc.Grad(func(x value) value { return loss(append([]value{x}, in[1:]...)) }, in[0])
				return gradient
			}, op.in...)
			hessian := mat.NewDense(len(x.Floats), len(x.Floats), last(must(rdc.Jacobian(gradient, 0))(t)).Floats)
			assertClose(t, times(hessian, tangent, x.Type), last(must(rdc.HVP(build(t, loss, op.in...), 0))(t), tangent), 1e-9)
		})
	}
}

func slopeOf(f func(value) value) func(value) value {
	return func(x value) value {
		_, slope := rdc.Grad(f, x)
		return slope
	}
}

func TestGradNests(t *testing.T) {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F64.Of())
	// The second derivative of w·x⁴ is 12·w·x².
	second := slopeOf(slopeOf(func(x value) value { return rdc.Mul(x.Builder().Variable("w", x.Type()), rdc.Pow(x, 4)) }))(x)
	gradient := must(rdc.Gradient(must(must(b.Build(second))(t).Open())(t)))(t)
	assert.Equal(t, arrays{scalar(48), scalar(48), scalar(48)}, must(eval.Run(gradient, scalar(2), scalar(1)))(t)[:3])

	// d/dx (x · d/dy (x + y)) is 1. Confusing the two derivatives gives 2.
	confusing := slopeOf(func(x value) value { return rdc.Mul(x, slopeOf(func(y value) value { return rdc.Add(x, y) })(x)) })
	assert.Equal(t, arrays{scalar(1)}, must(eval.Run(build(t, one(confusing), scalar(1)), scalar(1)))(t))
}

func TestRecomputeNestsAndKeepsAssignments(t *testing.T) {
	b := rdc.NewBuilder()
	x, y := b.Input("x", rdc.F64.Of(2)), b.Input("y", rdc.F64.Of(2))
	out := b.Recompute([]value{x}, func(b *rdc.Builder, in []value) []value {
		u := rdc.Mul(rdc.Sin(in[0]), b.Variable("w", x.Type()))
		b.Assign("w", u)
		return b.Recompute(nil, func(*rdc.Builder, []value) []value { return []value{rdc.ArgMax(y, 0), rdc.Mul(rdc.Exp(u), y)} })
	})
	d := must(must(b.Build(out...))(t).Open())(t)
	require.Len(t, d.Outputs(), 3)
	assertDerivatives(t, d, arrays{vec(1, 2), vec(0.5, -1), vec(0.25, 2)})
}

func TestTransformationErrors(t *testing.T) {
	vector := build(t, one(rdc.Neg), vec(1, 2))
	for name, transform := range map[string]func(*rdc.Diagram, ...int) (*rdc.Diagram, error){"jvp": rdc.JVP, "hvp": rdc.HVP, "jacobian": rdc.Jacobian} {
		_, err := transform(nil)
		assert.ErrorContains(t, err, "the diagram is nil", name)
		_, err = transform(build(t, one(rdc.Neg), scalar(1)), 1)
		assert.ErrorContains(t, err, "by input 1", name)
	}
	_, err := rdc.HVP(vector)
	assert.ErrorContains(t, err, "not a float scalar")
	_, err = rdc.Hessian(vector)
	assert.ErrorContains(t, err, "not a float scalar")
	_, err = rdc.Jacobian(build(t, one(rdc.Neg), rdc.Array{Type: rdc.F64.Of(1 << 20)}))
	assert.ErrorContains(t, err, "elements")

	for want, f := range map[string]func(value) value{
		"needs a function":   nil,
		"unset":              func(value) value { return value{} },
		"not a float scalar": func(x value) value { return rdc.ArgMax(x, 0) },
	} {
		b := rdc.NewBuilder()
		_, err := b.Build(rdc.Grad(f, b.Input("x", rdc.F32.Of(2))))
		assert.ErrorContains(t, err, want)
	}
	b := rdc.NewBuilder()
	assert.Nil(t, b.Recompute(nil, nil))
	assert.ErrorContains(t, b.Err(), "a stage is nil")
}
