package models

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// Clipped limits the gradients before another optimiser sees them. A limit of 0
// is none.
type Clipped struct {
	Optimizer Optimizer
	Value     float64 // the most that any element may be from 0
	Norm      float64 // the greatest length of all gradients together, after that
}

// Update implements [Optimizer].
func (o Clipped) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	if o.Optimizer == nil {
		s.Fail(errors.New("clipping: the optimiser is nil"))
		return nil
	}
	s.check("clipping", notNegative("the value", o.Value), notNegative("the norm", o.Norm))
	parameters = slices.Clone(parameters)
	squares := s.builder.Full(s.dtype.Of(), 0)
	for i := range parameters {
		if o.Value > 0 {
			parameters[i].Gradient = rdc.Clip(parameters[i].Gradient, -o.Value, o.Value)
		}
		squares = rdc.Add(squares, rdc.Sum(rdc.Square(parameters[i].Gradient)))
	}
	if o.Norm > 0 {
		scale := rdc.Minimum(rdc.Div(o.Norm, rdc.Add(rdc.Sqrt(squares), 1e-6)), 1)
		for i, p := range parameters {
			parameters[i].Gradient = rdc.Mul(p.Gradient, scale)
		}
	}
	return o.Optimizer.Update(s, step, parameters)
}
