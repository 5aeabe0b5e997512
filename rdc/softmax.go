package rdc

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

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

// belowMax shifts each row so that its exponentials cannot overflow. The shift
// cancels out, so it is marked as a constant, and a tie in it is no kink.
func belowMax(x Value) Value { return Sub(x, StopGradient(alongLast(prim.Max, x))) }

var softmax = pointwise("softmax",
	func(x Value) Value {
		e := Exp(belowMax(x))
		return Mul(e, Div(1, alongLast(prim.Sum, e)))
	},
	reverseSoftmax)

func reverseSoftmax(_, z, dz Value) Value { return Mul(z, Sub(dz, alongLast(prim.Sum, Mul(dz, z)))) }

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

// finiteMax is the shift that keeps exponentials in range, even where all are infinite.
func finiteMax(x Value, axes []int) Value {
	largest := StopGradient(reduceKeeping(prim.Max, x, axes))
	return Select(Equal(Abs(largest), math.Inf(1)), 0, largest)
}

// LogSumExp returns log Σ eˣ along the given axes, without overflow, and drops
// them. No axes means all.
func LogSumExp(x Value, axes ...int) Value {
	if err := floats.check(x.sharedType()); err != nil {
		return fail("logsumexp", err, x)
	}
	return reduceBy("logsumexp", x, axes, func(axes []int) Value {
		return pointwise("logsumexp",
			func(x Value) Value {
				shift := finiteMax(x, axes)
				return Add(Log(reduceKeeping(prim.Sum, Exp(Sub(x, shift)), axes)), shift)
			},
			func(x, z, dz Value) Value { return Mul(dz, Exp(Sub(x, z))) }).Call(x)
	})
}

var binaryCrossEntropy = &Definition{
	Name: "binary_cross_entropy",
	Forward: func(in []Value) []Value {
		x, y := in[0], in[1]
		return values(Add(Sub(Maximum(x, 0), Mul(x, y)), Log1p(Exp(Neg(Abs(x))))))
	},
	Reverse: func(in, _, dz []Value) []Value {
		return values(Mul(dz[0], Sub(Sigmoid(in[0]), in[1])), Neg(Mul(dz[0], in[0])))
	},
}

// BinaryCrossEntropy returns the loss of each logit against a probability of
// the same shape.
func BinaryCrossEntropy(logits, targets Value) Value {
	if !logits.DType().IsFloat() || !slices.Equal(logits.shape(), targets.shape()) {
		return fail("binary_cross_entropy", fmt.Errorf("each float logit needs one target"), logits, targets)
	}
	return binaryCrossEntropy.Call(logits, Cast(targets, logits.DType()))
}
