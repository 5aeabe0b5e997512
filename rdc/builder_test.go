package rdc_test

import (
	"errors"
	"fmt"
	"runtime"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

func TestErrorsNameTheCause(t *testing.T) {
	// x is f32[2,3] and n is i32[2].
	for want, f := range map[string]func(x, n value) value{
		"matmul: f32[2,3] and f32[2,3]: inner sizes 3 and 2 differ": func(x, _ value) value { return rdc.MatMul(x, x) },
		"a scalar is not a matrix":                                  func(x, _ value) value { return rdc.MatMul(x, rdc.Sum(x)) },
		"sizes 3 and 2 do not broadcast":                            func(x, _ value) value { return rdc.Add(x, rdc.Sum(x, 1)) },
		"element types differ":                                      func(x, n value) value { return rdc.Mul(x, n) },
		"needs floats, not i32":                                     func(_, n value) value { return rdc.Exp(n) },
		"needs booleans, not f32":                                   func(x, _ value) value { return rdc.Not(x) },
		"needs numbers, not bool":                                   func(x, _ value) value { return rdc.Sum(rdc.Less(rdc.Sum(x), 0)) },
		"0.5 is not a value of i32":                                 func(_, n value) value { return rdc.Add(n, 0.5) },
		"6 elements do not fit the shape [4,-1]":                    func(x, _ value) value { return rdc.Reshape(x, 4, -1) },
		"6 elements do not fit the shape [-1,-1]":                   func(x, _ value) value { return rdc.Reshape(x, -1, -1) },
		"cannot stretch to [3]":                                     func(x, _ value) value { return rdc.Broadcast(x, 3) },
		"is too large":                                              func(x, _ value) value { return rdc.Broadcast(x, 1<<20, 1<<20, 2, 3) },
		"has a negative size":                                       func(x, n value) value { return rdc.ScatterAdd(x, n, 0, -1) },
		"there is no axis 2 among 2":                                func(x, _ value) value { return rdc.Softmax(x, 2) },
		"there is no axis -3 among 2":                               func(x, n value) value { return rdc.Gather(x, n, -3) },
		"axis 1 is named twice":                                     func(x, _ value) value { return rdc.Sum(x, 1, -1) },
		"must name every axis once":                                 func(x, _ value) value { return rdc.Transpose(x, 0) },
		"indices must be integers, not f32":                         func(x, _ value) value { return rdc.Gather(x, x, 0) },
		"do not have the indices' shape":                            func(x, n value) value { return rdc.ScatterAdd(x, n, 1, 4) },
		"the condition must be boolean":                             func(x, _ value) value { return rdc.Select(x, x, x) },
		"needs one integer label":                                   func(x, n value) value { return rdc.CrossEntropy(rdc.Transpose(x), n) },
		"unknown element type":                                      func(x, _ value) value { return rdc.Cast(x, 9) },
		"the axis is empty":                                         func(x, _ value) value { return rdc.ArgMax(x.Builder().Iota(rdc.F32.Of(0)), 0) },
		"a value is unset":                                          func(x, _ value) value { return rdc.Add(x, value{}) },
		"the tensor is nil":                                         func(x, _ value) value { return x.Builder().Const(nil) },
		"belongs to another builder":                                func(x, _ value) value { return rdc.Add(rdc.NewBuilder().Input("y", x.Type()), x) },
	} {
		b := rdc.NewBuilder()
		d, err := b.Build(rdc.Neg(f(b.Input("x", rdc.F32.Of(2, 3)), b.Input("n", rdc.I32.Of(2)))))
		assert.Nil(t, d, want)
		assert.ErrorContains(t, err, want)
	}
}

func TestFirstErrorIsKeptWithItsCallSite(t *testing.T) {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(2, 3))
	_, _, line, _ := runtime.Caller(0)
	wrong := rdc.MatMul(x, x)
	_, err := b.Build(rdc.Sum(wrong, 7), x)
	assert.False(t, wrong.Valid())
	assert.EqualError(t, err, fmt.Sprintf("builder_test.go:%d: matmul: f32[2,3] and f32[2,3]: inner sizes 3 and 2 differ", line+1))

	cause, other := errors.New("mine"), rdc.NewBuilder()
	other.Fail(cause)
	assert.ErrorIs(t, other.Err(), cause)
}

// Every operation meets every kind of operand in every position.
func TestNoOperandCausesAPanic(t *testing.T) {
	operands := []func(b *rdc.Builder) value{
		func(*rdc.Builder) value { return value{} },
		func(*rdc.Builder) value { return rdc.NewBuilder().Input("foreign", rdc.F32.Of(2)) },
		func(b *rdc.Builder) value { return b.Input("invalid", rdc.F32.Of(-1)) },
	}
	unusable := len(operands)
	for _, typ := range []rdc.Type{rdc.F64.Of(), rdc.F64.Of(0), rdc.F64.Of(2, 3), rdc.F32.Of(2, 1, 0), rdc.I32.Of(), rdc.I64.Of(2), rdc.Bool.Of(2, 3)} {
		operands = append(operands, func(b *rdc.Builder) value { return b.Input("", typ) })
	}
	for _, op := range append(smooth[:len(smooth):len(smooth)], exact...) {
		for i, first := range operands {
			for _, rest := range operands {
				b := rdc.NewBuilder()
				d, err := b.Build(op.f([]value{first(b), rest(b), rest(b)}))
				if i < unusable {
					require.Error(t, err, op.name)
				} else if err == nil {
					_, err = rdc.VJP(d)
					require.NoError(t, err, op.name)
				}
			}
		}
	}
}

func TestMalformedPrimitivesAreErrors(t *testing.T) {
	for _, op := range []*rdc.Op{
		nil, {Kind: "unheard of"}, {Kind: prim.Add}, {Kind: prim.Const}, {Kind: prim.Call}, {Kind: prim.Copy, Count: -1},
		{Kind: prim.Sum, Axes: []int{1, 0}}, {Kind: prim.Transpose, Axes: []int{0, 2}}, {Kind: prim.Broadcast},
	} {
		b := rdc.NewBuilder()
		assert.Nil(t, b.Apply(op, b.Input("x", rdc.F32.Of(2, 3))))
		assert.Error(t, b.Err())
	}
}

func TestMissingBuildersAndDiagramsAreErrors(t *testing.T) {
	for _, b := range []*rdc.Builder{nil, {}} {
		_, err := b.Build(b.Input("x", rdc.F32.Of()))
		assert.ErrorContains(t, err, "NewBuilder")
	}
	for _, d := range []*rdc.Diagram{nil, {}} {
		for _, transform := range []func(*rdc.Diagram) (*rdc.Diagram, error){
			(*rdc.Diagram).Open, (*rdc.Diagram).Expand,
			func(d *rdc.Diagram) (*rdc.Diagram, error) { return rdc.VJP(d) },
			func(d *rdc.Diagram) (*rdc.Diagram, error) { return rdc.Gradient(d) },
		} {
			_, err := transform(d)
			assert.ErrorContains(t, err, "the diagram is nil")
		}
	}
}

func TestBuildDropsDeadWorkAndCanGoOn(t *testing.T) {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F64.Of())
	dead := rdc.Exp(x)
	first := must(b.Build(rdc.Neg(x)))(t)
	second := must(b.Build(dead, x, x))(t)
	assert.Equal(t, "input x: f64[]\n%0: f64[] = neg x\nreturn %0", first.String())
	require.NoError(t, second.Graph().CheckMonogamous())
	assert.Equal(t, arrays{scalar(1), scalar(0), scalar(0)}, must(eval.Run(second, scalar(0)))(t))
}

func TestInlineChecksTypes(t *testing.T) {
	b := rdc.NewBuilder()
	results := b.Inline(build(t, one(rdc.Neg), vec(1)), b.Input("x", rdc.F32.Of(1)))
	assert.False(t, results[0].Valid())
	assert.ErrorContains(t, b.Err(), "takes (f64[1]), not (f32[1])")
}

func TestOpenTurnsVariablesIntoPorts(t *testing.T) {
	b := rdc.NewBuilder()
	x, w := b.Input("x", rdc.F64.Of()), b.Variable("w", rdc.F64.Of())
	b.Assign("w", x)
	b.Assign("w", rdc.Add(w, 1))
	b.Assign("last", x)
	closed := must(b.Build(rdc.Mul(x, b.Variable("w", w.Type()))))(t)
	_, err := eval.Run(closed, scalar(2))
	assert.ErrorContains(t, err, "open the diagram first")

	d := must(closed.WithOutputNames("y").Open())(t)
	assert.Equal(t, []string{"x", "w"}, names(d.Inputs()))
	outputs := map[string]float64{}
	for i, a := range must(eval.Run(d, scalar(2), scalar(5)))(t) {
		outputs[d.Outputs()[i].Name] = a.Floats[0]
	}
	assert.Equal(t, map[string]float64{"y": 10, "w": 6, "last": 2}, outputs)
}

func TestLastAssignmentCounts(t *testing.T) {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F64.Of())
	b.Assign("w", rdc.Neg(rdc.Exp(rdc.Exp(x))))
	b.Assign("w", x)
	b.Assign("v", x)
	closed := must(b.Build(rdc.Square(x)))(t)
	for _, d := range []*rdc.Diagram{closed, must(rdc.Gradient(closed))(t)} {
		opened := must(d.Open())(t)
		last := len(d.Outputs())
		assert.Equal(t, []string{"w", "v"}, names(opened.Outputs()[last:]))
		assert.Equal(t, scalar(2), must(eval.Run(opened, scalar(2)))(t)[last])
	}
}

func TestVariableHasOneType(t *testing.T) {
	b := rdc.NewBuilder()
	b.Assign("w", rdc.Sum(b.Variable("w", rdc.F32.Of(2))))
	_, err := must(b.Build())(t).Open()
	assert.ErrorContains(t, err, "variable w is used both as f32[2] and as f32[]")
}

func names(ports []rdc.Port) (names []string) {
	for _, p := range ports {
		names = append(names, p.Name)
	}
	return names
}

func TestRestateReplacesTheFirstError(t *testing.T) {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F32.Of(2))
	b.Sequence([]rdc.Value{x}, func(_ *rdc.Builder, in []rdc.Value) []rdc.Value { return []rdc.Value{rdc.Reshape(in[0], 3)} })
	first := b.Err()
	require.Error(t, first)

	assert.False(t, b.Restate(assert.AnError).Valid())
	b.Fail(first)
	_, err := b.Build(x)
	assert.ErrorIs(t, err, assert.AnError)
	assert.NotErrorIs(t, err, first)
}

func TestListsAfterAnErrorCanBeIndexed(t *testing.T) {
	b := rdc.NewBuilder()
	failed := rdc.Reshape(b.Input("x", rdc.F32.Of(4)), 2, 1000, 3)
	sum := rdc.Reshape(failed, failed.Shape()[2], failed.Type().Shape[1])
	for position := range 1000 {
		sum = rdc.Add(sum, rdc.Unstack(failed, 1)[position])
	}
	for _, row := range rdc.Unstack(failed, 0) {
		sum = rdc.Add(sum, rdc.Unstack(row, 1)[2])
	}
	_, err := b.Build(sum)
	assert.ErrorContains(t, err, "4 elements do not fit")
}
