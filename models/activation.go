package models

import "github.com/rdcc/rdcc/rdc"

// Activation makes a layer of a function that has no weights.
func Activation(f func(rdc.Value) rdc.Value) Layer {
	if f == nil {
		return nil
	}
	return Func(func(_ *Scope, x rdc.Value) rdc.Value { return f(x) })
}

// ReLU applies max(x, 0).
func ReLU() Layer { return Activation(rdc.ReLU) }

// GELU applies x·Φ(x), where Φ is the standard normal distribution function.
func GELU() Layer { return Activation(rdc.GELU) }

// SiLU applies x·sigmoid(x).
func SiLU() Layer { return Activation(rdc.SiLU) }

// Tanh applies the hyperbolic tangent.
func Tanh() Layer { return Activation(rdc.Tanh) }

// Sigmoid applies 1 / (1 + e⁻ˣ).
func Sigmoid() Layer { return Activation(rdc.Sigmoid) }

// LeakyReLU applies x where it is positive, and slope·x elsewhere.
func LeakyReLU(slope float64) Layer {
	return Activation(func(x rdc.Value) rdc.Value { return rdc.LeakyReLU(x, slope) })
}

// ELU applies x where it is positive, and alpha·(eˣ - 1) elsewhere.
func ELU(alpha float64) Layer {
	return Activation(func(x rdc.Value) rdc.Value { return rdc.ELU(x, alpha) })
}

// Softplus applies log(1 + eˣ).
func Softplus() Layer { return Activation(rdc.Softplus) }

// Softmax turns the last axis into probabilities. Leave it out before
// [CrossEntropy], which takes logits.
func Softmax() Layer { return acrossFeatures("softmax", rdc.Softmax) }

// LogSoftmax is the logarithm of [Softmax].
func LogSoftmax() Layer { return acrossFeatures("log_softmax", rdc.LogSoftmax) }

func acrossFeatures(name string, f func(x rdc.Value, axis int) rdc.Value) Layer {
	return Func(func(s *Scope, x rdc.Value) rdc.Value {
		s.check(name, hasFeatures(x))
		return f(x, -1)
	})
}
