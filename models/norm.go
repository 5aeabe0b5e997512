package models

import "github.com/rdcc/rdcc/rdc"

// norm makes a layer that normalises, and then scales and shifts along the last axis.
func norm(name string, options []Option, accepted []string, normalize func(s *Scope, x rdc.Value, o settings) rdc.Value) Layer {
	return configured(name, options, accepted, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		if !s.check(name, notNegative("epsilon", o.epsilon), hasFeatures(x)) {
			return x
		}
		scaled := rdc.Mul(normalize(s, x, o), s.Param("weight", Constant(1), x.Dim(-1)))
		return o.addBias(s, "bias", Constant(0), scaled, -1)
	})
}

// LayerNorm standardises along the last axis, then scales and shifts each
// feature. It takes [Epsilon] and [NoBias].
func LayerNorm(options ...Option) Layer {
	return norm("layer_norm", options, []string{"epsilon", "bias"}, func(_ *Scope, x rdc.Value, o settings) rdc.Value {
		return rdc.Standardize(x, o.epsilon, -1)
	})
}

// RMSNorm divides by the root mean square along the last axis, then scales each
// feature. It takes [Epsilon].
func RMSNorm(options ...Option) Layer {
	return norm("rms_norm", append([]Option{NoBias()}, options...), []string{"epsilon", "bias"},
		func(_ *Scope, x rdc.Value, o settings) rdc.Value { return rdc.RMSNormalize(x, o.epsilon, -1) })
}

// GroupNorm standardises each group of channels of [batch, channels, ...], then
// scales and shifts each channel. It takes [Epsilon] and [NoBias].
func GroupNorm(groups int, options ...Option) Layer {
	return configured("group_norm", options, []string{"epsilon", "bias"}, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		divides := unless(groups >= 1 && x.Dim(1)%groups == 0, "%d channels do not divide into %d groups", x.Dim(1), groups)
		if !s.check("group_norm", notNegative("epsilon", o.epsilon), hasFeatures(x), divides) {
			return x
		}
		n := channelNorm{name: "group_norm", axes: axesFrom(2, x), groups: groups, epsilon: o.epsilon}
		return o.addBias(s, "bias", Constant(0), n.apply(x, s.Param("weight", Constant(1), x.Dim(1))), 1)
	})
}
