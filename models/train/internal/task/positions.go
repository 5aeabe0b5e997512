package task

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// A target may have a label for each position, as in tagging, or for each pixel. The
// model's output then has one axis more than the labels, wherever its author put it:
// [positions, classes] and [classes, height, width] are both usual. Losses, measures
// and predictions see that axis moved last.

// unlabelled is the class that package data gives a position which is not to be counted.
const unlabelled = -1

// labelledShare is the share of a batch's positions that are counted.
func labelledShare(_, labels rdc.Value) rdc.Value {
	return rdc.Mean(rdc.Cast(rdc.NotEqual(labels, unlabelled), rdc.F64))
}

// overAllPositions turns a mean over the labelled positions into one over all, which
// can be averaged over batches that are padded by different amounts.
func overAllPositions(loss models.Loss) models.Loss {
	return func(output, labels rdc.Value) rdc.Value {
		return rdc.Mul(rdc.Cast(loss(output, labels), rdc.F64), labelledShare(output, labels))
	}
}

func (t Task) hasPositions() bool { return t.Encoding != nil && t.Encoding.Positions != nil }

// ClassAxes lists the axes of an example's output that could hold the classes: it has
// room for them, and the other axes are the labels'.
func (t Task) ClassAxes() []int {
	if !t.hasPositions() {
		return nil
	}
	shape := t.Model.Output().Shape
	var axes []int
	for axis, length := range shape {
		others := slices.Concat(shape[:axis], shape[axis+1:])
		others = slices.DeleteFunc(others, func(length int) bool { return length == 1 })
		if length >= t.Encoding.Outputs() && slices.Equal(others, t.Encoding.Positions) {
			axes = append(axes, axis)
		}
	}
	return axes
}

func (t Task) hasClassAxis() bool { return slices.Contains(t.ClassAxes(), t.ClassAxis) }

func (t Task) checkPositions() error {
	if t.hasClassAxis() {
		return nil
	}
	positions, classes := t.Encoding.Positions, []int{t.Encoding.Outputs()}
	return fmt.Errorf("the network gives %v for each example, but y has labels of shape %v in %d classes, so it must give %v or %v",
		t.Model.Output(), positions, classes[0], slices.Concat(positions, classes), slices.Concat(classes, positions))
}

// aroundClassAxis views an example's output as [before, length, after].
func (t Task) aroundClassAxis() (before, length, after int) {
	shape := t.Model.Output().Shape
	return rdc.Type{Shape: shape[:t.ClassAxis]}.Size(), shape[t.ClassAxis], rdc.Type{Shape: shape[t.ClassAxis+1:]}.Size()
}

// ClassesLast turns a batch of outputs into [batch, positions..., classes], if there
// is a label for each position. Of more outputs than classes it keeps the first.
func (t Task) ClassesLast(output rdc.Value) rdc.Value {
	if !t.hasClassAxis() {
		return output
	}
	batch, classes := output.Dim(0), t.Encoding.Outputs()
	before, length, after := t.aroundClassAxis()
	scores := rdc.Reshape(output, batch, before, length, after)
	scores = rdc.Transpose(rdc.Slice(scores, 2, 0, classes), 0, 1, 3, 2)
	return rdc.Reshape(scores, slices.Concat([]int{batch}, t.Encoding.Positions, []int{classes})...)
}

// classesLast is [Task.ClassesLast] of outputs that have been computed.
func (t Task) classesLast(outputs []float64) []float64 {
	classes := t.Encoding.Outputs()
	_, length, after := t.aroundClassAxis()
	scores := make([]float64, 0, len(outputs)/length*classes)
	for block := range slices.Chunk(outputs, length*after) {
		for position := range after {
			for class := range classes {
				scores = append(scores, block[class*after+position])
			}
		}
	}
	return scores
}

// adapted gives a loss the outputs in the shape that the targets call for. A
// reconstruction may have any shape of the input's size.
func (t Task) adapted(loss models.Loss) models.Loss {
	switch {
	case t.Reconstructs():
		return func(output, target rdc.Value) rdc.Value { return loss(rdc.Reshape(output, target.Shape()...), target) }
	case t.hasClassAxis():
		return func(output, target rdc.Value) rdc.Value { return loss(t.ClassesLast(output), target) }
	}
	return loss
}
