package models

import (
	"cmp"
	"fmt"
	"math"

	"github.com/rdcc/rdcc/rdc"
)

// Optimizer writes the last part of a training step.
type Optimizer interface {
	// Update returns the parameters' next values, in order. The step is an F64
	// scalar that counts from 1. What must last until the next step goes in
	// [Scope.State]. Like [Layer.Build], it runs when the step is compiled.
	Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value
}

// Parameter is a trainable variable as an optimiser sees it.
type Parameter struct {
	Name            string
	Value, Gradient rdc.Value
}

// SGD is stochastic gradient descent, with PyTorch's form of momentum.
type SGD struct {
	Rate     float64 // 0 means 0.001
	Momentum float64
}

// Update implements [Optimizer].
func (o SGD) Update(s *Scope, _ rdc.Value, parameters []Parameter) []rdc.Value {
	rate := cmp.Or(o.Rate, defaultRate)
	if err := cmp.Or(positive("the learning rate", rate), fraction("the momentum", o.Momentum)); err != nil {
		s.Fail(fmt.Errorf("sgd: %w", err))
	}
	next := make([]rdc.Value, len(parameters))
	for i, p := range parameters {
		velocity := p.Gradient
		if o.Momentum != 0 {
			velocity = accumulate(s, p.Name+".velocity", o.Momentum, p.Gradient)
		}
		next[i] = rdc.Sub(p.Value, rdc.Mul(rate, velocity))
	}
	return next
}

// Adam is the method of Kingma and Ba. Its zero value has PyTorch's defaults.
type Adam struct {
	Rate    float64    // 0 means 0.001
	Betas   [2]float64 // the decay of the two moments; {0, 0} means {0.9, 0.999}
	Epsilon float64    // 0 means 1e-8
}

// Update implements [Optimizer].
func (o Adam) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	rate, epsilon := cmp.Or(o.Rate, defaultRate), cmp.Or(o.Epsilon, 1e-8)
	betas := cmp.Or(o.Betas, [2]float64{0.9, 0.999})
	if err := cmp.Or(positive("the learning rate", rate), positive("epsilon", epsilon),
		fraction("beta 1", betas[0]), fraction("beta 2", betas[1])); err != nil {
		s.Fail(fmt.Errorf("adam: %w", err))
	}

	// With bias corrections c₁ and c₂, the change is rate·(m/c₁) / (√(v/c₂) + ε).
	// Multiplying above and below by √c₂ moves both corrections onto scalars.
	c1, rootC2 := rdc.Sub(1, rdc.Pow(betas[0], step)), rdc.Sqrt(rdc.Sub(1, rdc.Pow(betas[1], step)))
	stride := rdc.Cast(rdc.Div(rdc.Mul(rate, rootC2), c1), s.dtype)
	floor := rdc.Cast(rdc.Mul(epsilon, rootC2), s.dtype)

	next := make([]rdc.Value, len(parameters))
	for i, p := range parameters {
		m := accumulate(s, p.Name+".mean", betas[0], rdc.Mul(1-betas[0], p.Gradient))
		v := accumulate(s, p.Name+".variance", betas[1], rdc.Mul(1-betas[1], rdc.Square(p.Gradient)))
		next[i] = rdc.Sub(p.Value, rdc.Mul(stride, rdc.Div(m, rdc.Add(rdc.Sqrt(v), floor))))
	}
	return next
}

const defaultRate = 0.001

// accumulate sets a state to decay·state + x and returns that. Where gradients
// vanish the state would linger among the subnormals, which are very slow.
func accumulate(s *Scope, name string, decay float64, x rdc.Value) rdc.Value {
	sum := rdc.FlushSubnormal(rdc.Add(rdc.Mul(decay, s.State(name, Constant(0), x.Type())), x))
	s.Assign(name, sum)
	return sum
}

func positive(name string, x float64) error {
	if x > 0 && !math.IsInf(x, 1) {
		return nil
	}
	return fmt.Errorf("%s must be a positive number, not %v", name, x)
}

func fraction(name string, x float64) error {
	if x >= 0 && x < 1 {
		return nil
	}
	return fmt.Errorf("%s must be at least 0 and less than 1, not %v", name, x)
}
