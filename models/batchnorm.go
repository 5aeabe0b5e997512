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
			batch := statisticsOf(x)
			s.moveAverage("running_mean", mean, batch.mean, o.momentum)
			// The counts stay whole numbers, which an ONNX export can compute from any batch size.
			s.moveAverage("running_var", variance, rdc.Div(rdc.Mul(batch.variance, count), count-1), o.momentum)
			scaled = byBatchStatistics(o.epsilon).Call(x, weight)
		} else {
			gain := rdc.Mul(weight, rdc.Rsqrt(rdc.Add(variance, o.epsilon)))
			scaled = rdc.Mul(rdc.Sub(x, along(mean, x, 1)), along(gain, x, 1))
		}
		return o.addBias(s, "bias", Constant(0), scaled, 1)
	})
}

func valuesPerChannel(x rdc.Value) int { return x.Type().Size() / max(x.Dim(1), 1) }

func allButChannels(x rdc.Value) []int { return append([]int{0}, axesFrom(2, x)...) }

// channelStatistics has a mean and a variance for each channel.
type channelStatistics struct {
	mean, variance rdc.Value
	centred        rdc.Value // the batch less its means
}

func statisticsOf(x rdc.Value) channelStatistics {
	mean := rdc.Mean(x, allButChannels(x)...)
	centred := rdc.Sub(x, along(mean, x, 1))
	return channelStatistics{mean, rdc.Mean(rdc.Square(centred), allButChannels(x)...), centred}
}

// byBatchStatistics standardises a batch and scales it by a weight. With the weight
// inside, the reverse pass needs two sums over the batch and not four. It spells out
// the statistics again, and lowering shares them with the forward pass.
func byBatchStatistics(epsilon float64) *rdc.Definition {
	standardize := func(x rdc.Value) (centred, inverseDeviation rdc.Value) {
		batch := statisticsOf(x)
		return batch.centred, rdc.Rsqrt(rdc.Add(batch.variance, epsilon))
	}
	return &rdc.Definition{
		Name: "batch_norm",
		Forward: func(in []rdc.Value) []rdc.Value {
			x, weight := in[0], in[1]
			centred, inverse := standardize(x)
			return []rdc.Value{rdc.Mul(centred, along(rdc.Mul(weight, inverse), x, 1))}
		},
		Reverse: func(in, _, cotangents []rdc.Value) []rdc.Value {
			x, weight, dy := in[0], in[1], cotangents[0]
			centred, inverse := standardize(x)
			axes, count := allButChannels(x), valuesPerChannel(x)
			dWeight := rdc.Mul(rdc.Sum(rdc.Mul(dy, centred), axes...), inverse)
			// Standardising removes from dy its mean, and its part along the centred batch.
			slope := rdc.Div(rdc.Mul(dWeight, inverse), count)
			fitted := rdc.Add(along(rdc.Mean(dy, axes...), x, 1), rdc.Mul(centred, along(slope, x, 1)))
			dx := rdc.Mul(rdc.Sub(dy, fitted), along(rdc.Mul(weight, inverse), x, 1))
			return []rdc.Value{dx, dWeight}
		},
	}
}
