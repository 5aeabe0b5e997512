package ops

import "github.com/rdcc/rdcc/rdc"

func init() {
	define("NegativeLogLikelihoodLoss", func(n *Node) value { return n.likelihoodLoss(n.in(0)) })
	operators["SoftmaxCrossEntropyLoss"] = func(n *Node) []value {
		logs := rdc.LogSoftmax(n.in(0), 1)
		return []value{n.likelihoodLoss(logs), logs}
	}
}

// likelihoodLoss takes log-probabilities with the classes on axis 1.
func (n *Node) likelihoodLoss(logs value) value {
	labels, counts := rdc.Cast(n.in(1), rdc.I64), n.Builder.Full(rdc.Bool.Of(n.in(1).Shape()...), 1)
	if n.attribute("ignore_index") != nil {
		counts = rdc.NotEqual(labels, n.int("ignore_index", 0))
		labels = rdc.Select(counts, labels, 0)
	}
	weights := rdc.Cast(counts, logs.DType())
	if n.has(2) {
		weights = rdc.Select(counts, rdc.Gather(n.in(2), labels, 0), 0)
	}
	picked := rdc.Squeeze(rdc.TakeAlong(logs, rdc.Unsqueeze(labels, 1), 1), 1)
	losses := rdc.Mul(rdc.Select(counts, rdc.Neg(picked), 0), weights)
	switch n.choice("reduction", "mean", "sum", "none") {
	case "mean":
		return rdc.Div(rdc.Sum(losses), rdc.Sum(weights))
	case "sum":
		return rdc.Sum(losses)
	}
	return losses
}
