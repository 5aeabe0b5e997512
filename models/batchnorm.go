package models

import "github.com/rdcc/rdcc/rdc"

// BatchNorm standardises each channel of [batch, channels, ...], then scales and
// shifts it. In training it uses the batch's statistics, and otherwise their
// running means. A batch with one value for each channel has no variance, so it
// uses the running means too. If the layer is shared, each use in a step moves
// them in turn. It takes [Epsilon], [Momentum] and [NoBias].
func BatchNorm(options ...Option) Layer {
	return configured("batch_norm", options, []string{"epsilon", "momentum", "bias"}, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		momentum := unless(o.momentum >= 0 && o.momentum <= 1, "the momentum must be from 0 to 1, not %v", o.momentum)
		if !s.check("batch_norm", notNegative("epsilon", o.epsilon), hasFeatures(x), momentum) {
			return x
		}
		channels := x.DType().Of(x.Dim(1))
		mean := s.State("running_mean", Constant(0), channels)
		variance := s.State("running_var", Constant(1), channels)
		weight := s.Param("weight", Constant(1), x.Dim(1))

		var scaled rdc.Value
		if count := valuesPerChannel(x); s.training && count > 1 {
			n := channelNorm{name: "batch_norm", axes: allButChannels(x), groups: x.Dim(1), epsilon: o.epsilon}
			batch := n.statistics(x)
			s.moveAverage("running_mean", mean, rdc.Reshape(batch.mean, x.Dim(1)), o.momentum)
			// The counts stay whole numbers, which an ONNX export can compute from any batch size.
			unbiased := rdc.Div(rdc.Mul(batch.variance, count), count-1)
			s.moveAverage("running_var", variance, rdc.Reshape(unbiased, x.Dim(1)), o.momentum)
			scaled = n.apply(x, weight)
		} else {
			gain := rdc.Mul(weight, rdc.Rsqrt(rdc.Add(variance, o.epsilon)))
			scaled = rdc.Mul(rdc.Sub(x, along(mean, x, 1)), along(gain, x, 1))
		}
		return o.addBias(s, "bias", Constant(0), scaled, 1)
	})
}

func valuesPerChannel(x rdc.Value) int { return x.Type().Size() / max(x.Dim(1), 1) }

func allButChannels(x rdc.Value) []int { return append([]int{0}, axesFrom(2, x)...) }
