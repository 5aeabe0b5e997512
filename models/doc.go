// Package models defines neural networks and trains them a step at a time.
//
// A [Layer] describes a network without sizes or weights. [New] gives it an
// input type, infers the sizes and draws the weights:
//
//	net := models.Sequential(models.Dense(32), models.ReLU(), models.Dense(10))
//	model, err := models.New(net, rdc.F32.Of(64), models.Options{Seed: 1})
//
// A [Trainer] joins the model, a [Loss], its gradient and an [Optimizer] into
// one diagram, and compiles that to a program which updates the weights in
// place. Shapes are static, so there is a program for each batch size; they are
// compiled when first needed.
//
// Package train runs epochs over a data set, and saves and loads the result.
package models
