package rdc_test

import (
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func TestTangentUsesValuesFromAroundIt(t *testing.T) {
	b := rdc.NewBuilder()
	x, dx, a := b.Input("x", rdc.F64.Of()), b.Input("dx", rdc.F64.Of()), b.Input("a", rdc.F64.Of())
	y, dy := rdc.Tangent(func(x value) value { return rdc.Mul(a, rdc.Square(x)) }, x, dx)
	_, ofConstant := rdc.Tangent(func(value) value { return a }, x, dx)
	d := must(b.Build(dy, y, ofConstant))(t)

	// dy is 2·a·x·dx, and the last three are its gradients.
	got := must(eval.Run(must(rdc.Gradient(d))(t), scalar(3), scalar(5), scalar(7)))(t)
	assert.Equal(t, arrays{scalar(210), scalar(63), scalar(0), scalar(70), scalar(42), scalar(30)}, got)
}

func TestTangentRefusesWhatItCannotDifferentiate(t *testing.T) {
	for want, misuse := range map[string]func(x value){
		"two floats of one type": func(x value) { rdc.Tangent(rdc.Neg, x, rdc.Sum(x)) },
		"it needs a function":    func(x value) { rdc.Tangent(nil, x, x) },
		"must return a float":    func(x value) { rdc.Tangent(func(x value) value { return rdc.Less(x, 0) }, x, x) },
	} {
		b := rdc.NewBuilder()
		misuse(b.Input("x", rdc.F64.Of(2)))
		assert.ErrorContains(t, b.Err(), want)
	}
}
