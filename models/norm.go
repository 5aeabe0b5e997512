package models

import "github.com/rdcc/rdcc/rdc"

// norm makes a layer that normalises, and then scales and shifts along an axis.
func norm(name string, axis int, options []Option, accepted []string, normalize func(s *Scope, x rdc.Value, o settings) rdc.Value) Layer {
	return configured(name, options, accepted, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		if !s.check(name, notNegative("epsilon", o.epsilon), hasFeatures(x)) {
			return x
		}
		scaled := rdc.Mul(normalize(s, x, o), along(s.Param("weight", Constant(1), x.Dim(axis)), x, axis))
		return o.addBias(s, "bias", Constant(0), scaled, axis)
	})
}

// LayerNorm standardises along the last axis, then scales and shifts each
// feature. It takes [Epsilon] and [NoBias].
func LayerNorm(options ...Option) Layer {
	return norm("layer_norm", -1, options, []string{"epsilon", "bias"}, func(_ *Scope, x rdc.Value, o settings) rdc.Value {
		return rdc.Standardize(x, o.epsilon, -1)
	})
}

// RMSNorm divides by the root mean square along the last axis, then scales each
// feature. It takes [Epsilon].
func RMSNorm(options ...Option) Layer {
	return norm("rms_norm", -1, append([]Option{NoBias()}, options...), []string{"epsilon", "bias"},
		func(_ *Scope, x rdc.Value, o settings) rdc.Value { return rdc.RMSNormalize(x, o.epsilon, -1) })
}

// GroupNorm standardises each group of channels of [batch, channels, ...], then
// scales and shifts each channel. It takes [Epsilon] and [NoBias].
func GroupNorm(groups int, options ...Option) Layer {
	return norm("group_norm", 1, options, []string{"epsilon", "bias"}, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		s.check("group_norm", unless(groups >= 1 && x.Dim(1)%groups == 0, "%d channels do not divide into %d groups", x.Dim(1), groups))
		return rdc.Reshape(rdc.Standardize(rdc.Reshape(x, x.Dim(0), groups, -1), o.epsilon, -1), x.Shape()...)
	})
}

// BatchNorm standardises each channel of [batch, channels, ...], then scales and
// shifts it. In training it uses the batch's statistics, and otherwise their
// running means. A batch with one value for each channel has no variance, so it
// uses the running means too. If the layer is shared, only its last use in a
// step moves them. It takes [Epsilon], [Momentum] and [NoBias].
func BatchNorm(options ...Option) Layer {
	return norm("batch_norm", 1, options, []string{"epsilon", "momentum", "bias"}, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		s.check("batch_norm", unless(o.momentum >= 0 && o.momentum <= 1, "the momentum must be from 0 to 1, not %v", o.momentum))
		channels := x.DType().Of(x.Dim(1))
		mean, variance := s.State("running_mean", Constant(0), channels), s.State("running_var", Constant(1), channels)
		count := float64(x.Type().Size() / max(channels.Size(), 1))
		if !s.training || count <= 1 {
			return rdc.Mul(rdc.Sub(x, along(mean, x, 1)), along(rdc.Rsqrt(rdc.Add(variance, o.epsilon)), x, 1))
		}
		axes := append([]int{0}, axesFrom(2, x)...)
		blend := func(old, batch rdc.Value) rdc.Value {
			return rdc.FlushSubnormal(rdc.Add(rdc.Mul(old, 1-o.momentum), rdc.Mul(batch, o.momentum)))
		}
		s.Assign("running_mean", blend(mean, rdc.Mean(x, axes...)))
		// The counts stay whole numbers, which an ONNX export can compute from any batch size.
		s.Assign("running_var", blend(variance, rdc.Div(rdc.Mul(rdc.Variance(x, axes...), count), count-1)))
		return rdc.Standardize(x, o.epsilon, axes...)
	})
}
