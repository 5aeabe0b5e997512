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

// WeightedCrossEntropy is [CrossEntropy] with a weight for each class, unless
// there are none, and with a share of each label spread over all classes. As in
// PyTorch, the mean is over the weights of the batch's labels.
func WeightedCrossEntropy(weights []float64, smoothing float64) Loss {
	return crossEntropy(weights, smoothing, nil)
}

// CrossEntropyIgnoring is [WeightedCrossEntropy] over all labels but one, such as that
// of padding. It need not be a class. It is PyTorch's ignore_index.
func CrossEntropyIgnoring(label int, weights []float64, smoothing float64) Loss {
	return crossEntropy(weights, smoothing, &label)
}

func crossEntropy(weights []float64, smoothing float64, ignored *int) Loss {
	weights = slices.Clone(weights)
	return func(logits, labels rdc.Value) rdc.Value {
		if ignored != nil {
			isCounted := rdc.NotEqual(labels, *ignored)
			return weighClasses(logits, rdc.Select(isCounted, labels, 0), isCounted, weights, smoothing)
		}
		return weighClasses(logits, labels, rdc.Value{}, weights, smoothing)
	}
}

// weighClasses counts only the labels where isCounted holds, or all if that is the zero Value.
func weighClasses(logits, labels, isCounted rdc.Value, weights []float64, smoothing float64) rdc.Value {
	counted := func(x rdc.Value) rdc.Value {
		if !isCounted.Valid() {
			return x
		}
		return rdc.Select(withRank(isCounted, x.Rank()), x, 0)
	}
	b, classes, losses := logits.Builder(), logits.Dim(-1), rdc.CrossEntropy(logits, labels)
	switch {
	case !(smoothing >= 0 && smoothing <= 1):
		return b.Fail(fmt.Errorf("cross-entropy: the smoothing must be from 0 to 1, not %v", smoothing))
	case len(weights) > 0 && len(weights) != classes:
		return b.Fail(fmt.Errorf("cross-entropy: there are %d weights for %d classes", len(weights), classes))
	case slices.ContainsFunc(weights, func(w float64) bool { return notNegative("", w) != nil }):
		return b.Fail(fmt.Errorf("cross-entropy: the weights %v must be finite and not negative", weights))
	}
	ofClass := b.Full(logits.DType().Of(classes), 1)
	if len(weights) > 0 {
		ofClass = b.ConstArray(rdc.Array{Type: ofClass.Type(), Floats: weights})
	}
	ofLabel := counted(rdc.Gather(ofClass, labels, 0))
	total := rdc.Sum(rdc.Mul(ofLabel, counted(losses)))
	if smoothing > 0 {
		spread := rdc.Sum(rdc.Mul(ofClass, counted(rdc.LogSoftmax(logits, -1))))
		total = rdc.Sub(rdc.Mul(total, 1-smoothing), rdc.Mul(spread, smoothing/float64(classes)))
	}
	return weightedMean(total, rdc.Sum(ofLabel))
}

// weightedMean is 0 for a batch that weighs nothing.
func weightedMean(total, weight rdc.Value) rdc.Value {
	return rdc.Div(total, rdc.Select(rdc.Equal(weight, 0), 1, weight))
}

// withRank appends axes of length 1, so that x broadcasts from the first axis.
func withRank(x rdc.Value, rank int) rdc.Value {
	ones := slices.Repeat([]int{1}, max(rank-x.Rank(), 0))
	return rdc.Reshape(x, slices.Concat(x.Shape(), ones)...)
}

// Weighted is the weighted mean of the loss of each row, taken alone. The weights
// are [batch], or [batch, positions] and so on to weigh each position, and may be a
// boolean mask. A target whose weight is 0 is not read, so it may be NaN or no class.
//
// In a row taken alone, the class weights of [WeightedCrossEntropy] cancel, and a label
// of [CrossEntropyIgnoring] is a loss of 0 that counts in the mean. So put both in
// the weights: multiply them by rdc.Gather(classWeights, labels, 0), or by a mask.
func Weighted(loss Loss, weights rdc.Value) Loss {
	return func(output, target rdc.Value) rdc.Value {
		b, axes := output.Builder(), weights.Rank()
		leads := func(x rdc.Value) bool { return x.Rank() >= axes && slices.Equal(x.Shape()[:axes], weights.Shape()) }
		switch {
		case loss == nil:
			return b.Fail(errors.New("weighted: the loss is nil"))
		case !weights.Valid() || axes == 0 || !leads(output) || !leads(target):
			return b.Fail(fmt.Errorf("weighted: the weights are %v, not the first axes of both %v and %v", weights, output, target))
		}
		rowWeights := rdc.Cast(rdc.Reshape(weights, -1), output.DType())
		// Each row becomes a batch of one.
		asBatches := func(x rdc.Value) rdc.Value {
			return rdc.Reshape(x, slices.Concat([]int{rowWeights.Dim(0), 1}, x.Shape()[axes:])...)
		}
		targets := asBatches(target)
		isUnread := withRank(rdc.Equal(rowWeights, 0), targets.Rank())
		targets = rdc.Select(isUnread, rdc.ZerosLike(targets), targets)
		rowLoss := func(row []rdc.Value) []rdc.Value { return []rdc.Value{loss(row[0], row[1])} }
		losses := rdc.Vmap(rowLoss, asBatches(output), targets)
		if len(losses) != 1 || losses[0].Rank() != 1 {
			return b.Fail(errors.New("weighted: the loss is not a scalar: take its mean"))
		}
		rowWeights = rdc.Cast(rowWeights, losses[0].DType())
		terms := rdc.Mul(rowWeights, rdc.Select(rdc.Equal(rowWeights, 0), 0, losses[0]))
		return weightedMean(rdc.Sum(terms), rdc.Sum(rowWeights))
	}
}

// paired gives the target the output's type. The shapes must agree, except for
// a last axis of length 1 on either side: nothing is broadcast.
func paired(loss string, output, target rdc.Value) rdc.Value {
	a, b := output.Shape(), target.Shape()
	if !slices.Equal(a, b) && !slices.Equal(a, append(target.Shape(), 1)) && !slices.Equal(append(output.Shape(), 1), b) {
		return output.Builder().Fail(fmt.Errorf("%s: the output is %v but the target is %v", loss, output, target))
	}
	return rdc.Reshape(rdc.Cast(target, output.DType()), a...)
}

// SquaredError is the mean squared difference. The shapes must agree, except
// for a last axis of length 1 on either side: nothing is broadcast. The same
// holds for the losses below.
func SquaredError(output, target rdc.Value) rdc.Value {
	return rdc.Mean(rdc.Square(rdc.Sub(output, paired("squared error", output, target))))
}

// AbsoluteError is the mean absolute difference.
func AbsoluteError(output, target rdc.Value) rdc.Value {
	return rdc.Mean(rdc.Abs(rdc.Sub(output, paired("absolute error", output, target))))
}

// Huber is half the squared difference up to delta, and linear beyond.
func Huber(delta float64) Loss {
	return func(output, target rdc.Value) rdc.Value {
		if err := positive("huber: delta", delta); err != nil {
			return output.Builder().Fail(err)
		}
		difference := rdc.Sub(output, paired("huber", output, target))
		near := rdc.Clip(difference, -delta, delta)
		return rdc.Mean(rdc.Mul(near, rdc.Sub(difference, rdc.Mul(near, 0.5))))
	}
}

// BinaryCrossEntropy is the loss of independent yes-or-no outputs. The outputs
// are logits, and the targets are from 0 to 1.
func BinaryCrossEntropy(logits, targets rdc.Value) rdc.Value {
	return rdc.Mean(rdc.BinaryCrossEntropy(logits, paired("binary cross-entropy", logits, targets)))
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
	var v rdc.Value
	s.guard(func() { v = loss(output, target) })
	return s.checkLoss(v)
}

func isFloatScalar(v rdc.Value) bool { return v.Valid() && v.DType().IsFloat() && v.Rank() == 0 }

func (s *Scope) checkLoss(v rdc.Value) rdc.Value {
	if !isFloatScalar(v) {
		return s.Fail(fmt.Errorf("the loss is %v, not a float scalar: take its mean", v))
	}
	return v
}
