package interp

import (
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

func losses() []*function {
	plain := func(name, summary string, loss func(output, target tensor) tensor) *function {
		return define(name+"(output, target)", summary, func(c call) value { return loss(c.x(), c.tensor("target")) })
	}
	return []*function{
		define("cross_entropy(output, target, weights=none, smoothing=0)", "the mean loss of logits against class numbers, with a weight for each class", func(c call) value {
			loss := models.CrossEntropy
			if c.has("weights") || c.number("smoothing") != 0 {
				loss = models.WeightedCrossEntropy(each(c.place, c.arg("weights"), c.toFloat), c.number("smoothing"))
			}
			return loss(c.x(), c.tensor("target"))
		}),
		plain("binary_cross_entropy", "the mean loss of logits against probabilities", models.BinaryCrossEntropy),
		plain("squared_error", "the mean squared difference", models.SquaredError),
		plain("absolute_error", "the mean absolute difference", models.AbsoluteError),
		define("huber(output, target, delta=1)", "half the squared difference up to `delta`, and linear beyond", func(c call) value {
			return models.Huber(c.number("delta"))(c.x(), c.tensor("target"))
		}),
		plain("accuracy", "the fraction of examples whose largest logit is their label's; it has no gradient", models.Accuracy),
		plain("cross_entropy_each", "the cross-entropy of each example", rdc.CrossEntropy),
		plain("binary_cross_entropy_each", "the binary cross-entropy of each logit", rdc.BinaryCrossEntropy),
	}
}
