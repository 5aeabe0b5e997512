// Package call applies a model to named NumPy arrays, and differentiates it there.
//
// It suits comparing a model with another framework. Each binding compiles the
// model, so to predict on many batches use [models.Model.Predict].
package call
