package rdc

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// pointwise makes a definition of one operand and one result.
func pointwise(name string, forward func(x Value) Value, reverse func(x, z, dz Value) Value) *Definition {
	return &Definition{
		Name:    name,
		Forward: func(in []Value) []Value { return values(forward(in[0])) },
		Reverse: func(in, out, cotangents []Value) []Value { return values(reverse(in[0], out[0], cotangents[0])) },
	}
}

// callAlong applies to any axis a definition that works along the last.
func (def *Definition) callAlong(x Value, axis int) Value {
	_, err := resolveAxis(axis, x.Rank())
	if err == nil {
		err = floats.check(x.sharedType())
	}
	if err != nil {
		return fail(def.Name, err, x)
	}
	return SwapAxes(def.Call(SwapAxes(x, axis, -1)), axis, -1)
}

var relu = pointwise("relu",
	func(x Value) Value { return Maximum(x, 0) },
	func(_, z, dz Value) Value { return Select(LessEqual(z, 0), 0, dz) })

// ReLU returns max(x, 0). Its derivative at 0 is 0.
func ReLU(x Value) Value { return relu.Call(x) }

// belowMax shifts each row so that its exponentials cannot overflow.
func belowMax(x Value) Value { return Sub(x, alongLast(prim.Max, x)) }

var softmax = pointwise("softmax",
	func(x Value) Value {
		e := Exp(belowMax(x))
		return Mul(e, Div(1, alongLast(prim.Sum, e)))
	},
	func(_, z, dz Value) Value { return Mul(z, Sub(dz, alongLast(prim.Sum, Mul(dz, z)))) })

// Softmax turns the scores along an axis into probabilities.
func Softmax(x Value, axis int) Value { return softmax.callAlong(x, axis) }

var logSoftmax = pointwise("log_softmax",
	func(x Value) Value {
		shifted := belowMax(x)
		return Sub(shifted, Log(alongLast(prim.Sum, Exp(shifted))))
	},
	func(_, z, dz Value) Value { return Sub(dz, Mul(Exp(z), alongLast(prim.Sum, dz))) })

// LogSoftmax returns the logarithm of [Softmax], without its underflow.
func LogSoftmax(x Value, axis int) Value { return logSoftmax.callAlong(x, axis) }

// CrossEntropy returns the loss of each example: minus the log-probability of
// its class. The logits have the classes on their last axis, and the labels are
// integers in the shape of the other axes.
func CrossEntropy(logits, labels Value) Value {
	if rank := logits.Rank(); rank == 0 || !labels.DType().IsInteger() || !slices.Equal(logits.shape()[:rank-1], labels.shape()) {
		return fail("cross_entropy", fmt.Errorf("each row of logits needs one integer label"), logits, labels)
	}
	// Selecting, not multiplying by 0 or 1, ignores a logit of -Inf.
	return Neg(Sum(Select(OneHot(labels, logits.Dim(-1)), LogSoftmax(logits, -1), 0), -1))
}
