package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc"
)

const (
	crossEntropy       = "cross-entropy"
	binaryCrossEntropy = "binary-cross-entropy"
)

// valueLosses compare each output with a number.
var valueLosses = map[string]models.Loss{
	binaryCrossEntropy: models.BinaryCrossEntropy,
	"squared":          models.SquaredError,
	"absolute":         models.AbsoluteError,
	"huber":            models.Huber(1),
}

// lossFlags say what training makes small.
type lossFlags struct {
	name, classWeights string
	smoothing          float64
}

func (f *lossFlags) register(command *cobra.Command) {
	choiceFlag(command, &f.name, "loss", "", []string{crossEntropy, binaryCrossEntropy, "squared", "absolute", "huber"}, "a loss in place of the model's")
	numberFlag(command, &f.smoothing, "label-smoothing", 0, fraction, "the share of each label to spread over all classes")
	command.Flags().StringVar(&f.classWeights, "class-weights", "", "`WEIGHTS` of the classes: balanced, a list such as 1,5,1, or pairs such as cat=5,dog=2")
}

func (f *lossFlags) tunesCrossEntropy() bool { return f.smoothing > 0 || f.classWeights != "" }

func (f *lossFlags) validate() error {
	if f.tunesCrossEntropy() && f.name != "" && f.name != crossEntropy {
		return fmt.Errorf("--label-smoothing and --class-weights belong to cross-entropy, not to --loss %s", f.name)
	}
	return nil
}

// build returns nil if the flags leave the loss to the model.
func (f *lossFlags) build(run *train.Run, dataset *data.Dataset) (models.Loss, error) {
	e := dataset.Encoding
	loss, comparesValues := valueLosses[f.name]
	switch {
	case f.name == "" && !f.tunesCrossEntropy():
		return nil, nil
	case comparesValues && e.Positions != nil:
		return whereLabelled(againstOneHot(loss)), nil
	case comparesValues && e.Classes != nil:
		return againstOneHot(loss), nil
	case f.name == binaryCrossEntropy && (!e.Reconstruct || len(e.Columns) > 0):
		return nil, misusef("--loss %s needs classes or pixels as its target, not quantities", f.name)
	case comparesValues:
		return loss, nil
	case e.Classes == nil:
		return nil, misusef("cross-entropy, --label-smoothing and --class-weights need classes, but the target is a quantity")
	case f.name == "" && run.Program != nil && run.Program.Loss() != nil:
		return nil, misusef("%s declares its own loss: add --loss cross-entropy to replace it with one that has smoothing or weights", run.Program.Name())
	case !f.tunesCrossEntropy() && e.Positions == nil:
		return models.CrossEntropy, nil
	}
	weights, err := parseClassWeights(f.classWeights, dataset)
	if e.Positions != nil {
		return models.CrossEntropyIgnoring(unlabelled, weights, f.smoothing), err
	}
	return models.WeightedCrossEntropy(weights, f.smoothing), err
}

// unlabelled is the class that package data gives a position which is not to be counted.
const unlabelled = -1

// whereLabelled takes a loss over the positions that have a label.
func whereLabelled(loss models.Loss) models.Loss {
	return func(output, labels rdc.Value) rdc.Value {
		return models.Weighted(loss, rdc.NotEqual(labels, unlabelled))(output, labels)
	}
}

// againstOneHot turns each label into a row of zeros with a one at its class.
func againstOneHot(loss models.Loss) models.Loss {
	return func(output, labels rdc.Value) rdc.Value {
		return loss(output, rdc.Cast(rdc.OneHot(labels, output.Dim(-1)), output.DType()))
	}
}

func parseClassWeights(text string, dataset *data.Dataset) ([]float64, error) {
	switch text {
	case "":
		return nil, nil
	case "balanced":
		return balancedWeights(dataset), nil
	}
	classes := dataset.Encoding.Classes
	items := strings.Split(text, ",")
	named := strings.Contains(text, "=")
	weights := slices.Repeat([]float64{1}, len(classes))
	if !named && len(items) != len(classes) {
		return nil, misusef("--class-weights must be balanced, pairs such as %q, or a list of %d weights, not %q", classes[0]+"=2", len(classes), text)
	}
	for class, item := range items {
		if named {
			at := strings.LastIndex(item, "=")
			class = slices.Index(classes, strings.TrimSpace(item[:max(0, at)]))
			if class < 0 {
				return nil, misusef("--class-weights: %q does not name a class and its weight, as %q does", item, classes[0]+"=2")
			}
			item = item[at+1:]
		}
		weight, ok := notNegative.parse(item)
		if !ok {
			return nil, misusef("--class-weights: a weight must be %s, not %q", notNegative.words, item)
		}
		weights[class] = weight
	}
	if slices.Max(weights) == 0 {
		return nil, misusef("--class-weights: at least one weight must be above 0")
	}
	return weights, nil
}

// balancedWeights give every class the same total weight in the training set.
func balancedWeights(dataset *data.Dataset) []float64 {
	labels, counts := 0, make([]float64, len(dataset.Encoding.Classes))
	for _, class := range dataset.Train.Y.Int32s() {
		if class != unlabelled {
			counts[class]++
			labels++
		}
	}
	weights := make([]float64, len(counts))
	for class, count := range counts {
		weights[class] = float64(labels) / (float64(len(counts)) * max(1, count))
	}
	return weights
}
