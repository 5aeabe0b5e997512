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

// exponentials holds the terms eˣ of shifted scores, the largest of which is 1. Where
// that one dominates, the logarithm of their sum is about as small as the others,
// which would be lost if they were first added to it.
type exponentials struct {
	terms, nearOne Value
	excess         Value // the sum less 1
}

func exponentiate(shifted Value, axes []int) exponentials {
	e := exponentials{terms: Exp(shifted)}
	e.nearOne = Less(0.75, e.terms)
	ones := Cast(e.nearOne, shifted.DType())
	fractions := reduceKeeping(prim.Sum, Sub(e.terms, ones), axes)
	e.excess = Add(fractions, Sub(reduceKeeping(prim.Sum, ones, axes), 1))
	return e
}

var logSoftmax = pointwise("log_softmax",
	func(x Value) Value {
		shifted := belowMax(x)
		return Sub(shifted, Log1p(exponentiate(shifted, []int{x.Rank() - 1}).excess))
	},
	func(x, _, dz Value) Value {
		e := exponentiate(belowMax(x), []int{x.Rank() - 1})
		sum := alongLast(prim.Sum, dz)
		weight := Div(sum, Add(e.excess, 1))
		// The result is dz - p·sum. A probability p near 1 enters as 1 - p, which keeps its digits.
		others := Add(e.excess, Sub(1, e.terms))
		return Select(e.nearOne, Add(Sub(dz, sum), Mul(others, weight)), Sub(dz, Mul(e.terms, weight)))
	})

// LogSoftmax returns the logarithm of [Softmax], without its underflow.
func LogSoftmax(x Value, axis int) Value { return logSoftmax.callAlong(x, axis) }

// labelledRows holds the terms of a softmax, with the label's apart from the rest.
// That keeps the digits of a confident prediction, as [exponentials] does, with fewer sums.
type labelledRows struct {
	isLabel, terms Value // for each class
	label, rest    Value // for each row: the label's shifted logit, and the sum of the other terms
}

func splitByLabel(logits, labels Value) labelledRows {
	shifted := belowMax(logits)
	r := labelledRows{isLabel: OneHot(labels, logits.Dim(-1)), terms: Exp(shifted)}
	// Selecting, not multiplying by 0 or 1, ignores a logit of -Inf.
	r.label = alongLast(prim.Sum, Select(r.isLabel, shifted, 0))
	r.rest = alongLast(prim.Sum, Select(r.isLabel, 0, r.terms))
	return r
}

var crossEntropy = &Definition{
	Name: "cross_entropy",
	Forward: func(in []Value) []Value {
		r := splitByLabel(in[0], in[1])
		logTotal := Log1p(Add(r.rest, Sub(Exp(r.label), 1)))
		return values(Squeeze(Sub(logTotal, r.label), -1))
	},
	Reverse: func(in, _, dz []Value) []Value {
		r := splitByLabel(in[0], in[1])
		weight := Div(Unsqueeze(dz[0], -1), Add(r.rest, Exp(r.label)))
		return values(Mul(Select(r.isLabel, Neg(r.rest), r.terms), weight), Value{})
	},
}

// CrossEntropy returns the loss of each example: minus the log-probability of
// its class. The logits have the classes on their last axis, and the labels are
// integers in the shape of the other axes.
func CrossEntropy(logits, labels Value) Value {
	if rank := logits.Rank(); rank == 0 || !labels.DType().IsInteger() || !slices.Equal(logits.shape()[:rank-1], labels.shape()) {
		return fail("cross_entropy", fmt.Errorf("each row of logits needs one integer label"), logits, labels)
	}
	if err := floats.check(logits.sharedType()); err != nil {
		return fail("cross_entropy", err, logits)
	}
	return crossEntropy.Call(logits, labels)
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
				return Add(Log1p(exponentiate(Sub(x, shift), axes).excess), shift)
			},
			func(x, _, dz Value) Value {
				if x.sharedType().Size() == 0 {
					return x // dividing by a sum of nothing would put 0/0 in higher derivatives
				}
				// The weights are not exp(x - z): a large z has lost the logarithm to rounding.
				e := exponentiate(Sub(x, finiteMax(x, axes)), axes)
				return Mul(e.terms, Div(dz, Add(e.excess, 1)))
			}).Call(x)
	})
}

// binaryCrossEntropy uses the symmetry that takes (x, y) to (-x, 1 - y). With the
// logit negative, σ(x) is small, and is not rounded before the target is subtracted.
var binaryCrossEntropy = &Definition{
	Name: "binary_cross_entropy",
	Forward: func(in []Value) []Value {
		x, y, _ := withNegativeLogit(in[0], in[1])
		return values(Sub(Log1p(Exp(x)), Mul(x, y)))
	},
	Reverse: func(in, _, dz []Value) []Value {
		x, y, flipped := withNegativeLogit(in[0], in[1])
		slope := Select(flipped, Sub(y, Sigmoid(x)), Sub(Sigmoid(x), y))
		return values(Mul(dz[0], slope), Neg(Mul(dz[0], in[0])))
	},
}

func withNegativeLogit(logit, target Value) (x, y, flipped Value) {
	flipped = Less(0, logit)
	return Select(flipped, Neg(logit), logit), Select(flipped, Sub(1, target), target), flipped
}

// BinaryCrossEntropy returns the loss of each logit against a probability of
// the same shape.
func BinaryCrossEntropy(logits, targets Value) Value {
	if !logits.DType().IsFloat() || !slices.Equal(logits.shape(), targets.shape()) {
		return fail("binary_cross_entropy", fmt.Errorf("each float logit needs one target"), logits, targets)
	}
	return binaryCrossEntropy.Call(logits, Cast(targets, logits.DType()))
}
