package models

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// A Loss scores a batch of a model's outputs against the targets. It returns a
// float scalar: the mean over the batch.
type Loss func(output, target rdc.Value) rdc.Value

// CrossEntropy is the loss of a classifier. The outputs are logits, with the
// classes on the last axis, and the targets are class numbers.
func CrossEntropy(logits, labels rdc.Value) rdc.Value {
	return rdc.Mean(rdc.CrossEntropy(logits, labels))
}

// SquaredError is the mean squared difference. The shapes must agree, except
// for a last axis of length 1 on either side: nothing is broadcast.
func SquaredError(output, target rdc.Value) rdc.Value {
	a, b := output.Shape(), target.Shape()
	if !slices.Equal(a, b) && !slices.Equal(a, append(target.Shape(), 1)) && !slices.Equal(append(output.Shape(), 1), b) {
		return output.Builder().Fail(fmt.Errorf("squared error: the output is %v but the target is %v", output, target))
	}
	return rdc.Mean(rdc.Square(rdc.Sub(output, rdc.Reshape(rdc.Cast(target, output.DType()), a...))))
}

// Accuracy is the fraction of examples whose largest logit is their label's.
// It suits [Model.Evaluate]; it has no gradient to train on.
func Accuracy(logits, labels rdc.Value) rdc.Value {
	guesses := rdc.ArgMax(logits, -1)
	if !labels.DType().IsInteger() || !slices.Equal(guesses.Shape(), labels.Shape()) {
		return logits.Builder().Fail(fmt.Errorf("accuracy: %v and %v: each row of logits needs one integer label", logits, labels))
	}
	return rdc.Mean(rdc.Cast(rdc.Equal(rdc.Cast(guesses, labels.DType()), labels), rdc.F64))
}

// score applies a loss and checks its result.
func (s *Scope) score(loss Loss, output, target rdc.Value) rdc.Value {
	if loss == nil {
		return s.Fail(errors.New("the loss is nil"))
	}
	v := loss(output, target)
	if !v.DType().IsFloat() || v.Rank() != 0 {
		return s.Fail(fmt.Errorf("the loss is %v, not a float scalar: take its mean", v))
	}
	return v
}
