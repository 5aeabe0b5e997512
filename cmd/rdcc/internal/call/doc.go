// Package call applies a model once to named NumPy arrays, and differentiates it there.
//
// It suits comparing a model with another framework. Every call compiles the
// model, so to predict many times use [models.Model.Predict].
package call
