package models

import (
	"cmp"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// Optimizer writes the last part of a training step.
type Optimizer interface {
	// Update returns the parameters' next values, in order. The step is an F64
	// scalar that counts from 1. What must last until the next step goes in
	// [Scope.State]. It runs once, when a trainer first compiles a step, and what
	// it records serves every batch size.
	Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value
}

// Parameter is a trainable variable as an optimiser sees it.
type Parameter struct {
	Name            string
	Value, Gradient rdc.Value
}

// Zero stands for 0 in an optimiser's setting, where 0 itself would mean the default.
// It is so small that it has no effect in any other setting either.
const Zero = 1e-100

// setting returns the value that an optimiser's field stands for.
func setting(field, usual float64) float64 {
	if field == Zero {
		return 0
	}
	return cmp.Or(field, usual)
}

// SGD is stochastic gradient descent, with PyTorch's form of momentum.
type SGD struct {
	Rate        float64 // 0 means 0.001
	Momentum    float64
	Nesterov    bool
	WeightDecay float64 // adds this multiple of each parameter to its gradient
	Schedule    Schedule
}

// Update implements [Optimizer].
func (o SGD) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	o.Momentum = setting(o.Momentum, 0)
	s.check("sgd", fraction("the momentum", o.Momentum), notNegative("the weight decay", o.WeightDecay))
	rate := rdc.Cast(o.Schedule.rate(s, "sgd", o.Rate, step), s.dtype)
	return descend(parameters, o.WeightDecay, func(p Parameter) rdc.Value {
		if o.Momentum == 0 {
			return rdc.Mul(rate, p.Gradient)
		}
		velocity := accumulate(s, p.Name+".velocity", o.Momentum, p.Gradient)
		if o.Nesterov {
			velocity = rdc.Add(p.Gradient, rdc.Mul(o.Momentum, velocity))
		}
		return rdc.Mul(rate, velocity)
	})
}

// Adam is the method of Kingma and Ba. Its zero value has PyTorch's defaults.
type Adam struct {
	Rate        float64    // 0 means 0.001
	Betas       [2]float64 // the decay of the two moments; {0, 0} means {0.9, 0.999}
	Epsilon     float64    // 0 means 1e-8
	WeightDecay float64    // adds this multiple of each parameter to its gradient
	Schedule    Schedule
}

// Update implements [Optimizer].
func (o Adam) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	epsilon, betas := cmp.Or(o.Epsilon, 1e-8), cmp.Or(o.Betas, [2]float64{0.9, 0.999})
	s.check("adam", positive("epsilon", epsilon), fraction("beta 1", betas[0]), fraction("beta 2", betas[1]),
		notNegative("the weight decay", o.WeightDecay))
	epsilon = setting(epsilon, 0)
	betas = [2]float64{setting(betas[0], 0), setting(betas[1], 0)}

	// With bias corrections c₁ and c₂, the change is rate·(m/c₁) / (√(v/c₂) + ε).
	// Multiplying above and below by √c₂ moves both corrections onto scalars.
	c1, rootC2 := rdc.Sub(1, rdc.Pow(betas[0], step)), rdc.Sqrt(rdc.Sub(1, rdc.Pow(betas[1], step)))
	stride := rdc.Cast(rdc.Div(rdc.Mul(o.Schedule.rate(s, "adam", o.Rate, step), rootC2), c1), s.dtype)
	floor := rdc.Cast(rdc.Mul(epsilon, rootC2), s.dtype)
	return descend(parameters, o.WeightDecay, func(p Parameter) rdc.Value {
		m := average(s, p.Name+".mean", betas[0], p.Gradient)
		v := average(s, p.Name+".variance", betas[1], rdc.Square(p.Gradient))
		return rdc.Mul(stride, rdc.Div(m, rdc.Add(rdc.Sqrt(v), floor)))
	})
}

// AdamW is [Adam], except that WeightDecay shrinks the parameters directly, and
// that 0 means 0.01 for it. For none, use [Zero].
type AdamW Adam

// Update implements [Optimizer].
func (o AdamW) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	s.check("adamw", notNegative("the weight decay", o.WeightDecay))
	kept := rdc.Cast(rdc.Sub(1, rdc.Mul(o.Schedule.rate(s, "adamw", o.Rate, step), setting(o.WeightDecay, 0.01))), s.dtype)
	parameters = slices.Clone(parameters)
	for i, p := range parameters {
		parameters[i].Value = rdc.Mul(kept, p.Value)
	}
	o.WeightDecay = 0
	return Adam(o).Update(s, step, parameters)
}

// RMSProp divides each gradient by the root of its running mean square.
type RMSProp struct {
	Rate        float64 // 0 means 0.001
	Alpha       float64 // the decay of the mean square; 0 means 0.99
	Epsilon     float64 // 0 means 1e-8
	Momentum    float64
	WeightDecay float64 // adds this multiple of each parameter to its gradient
	Schedule    Schedule
}

// Update implements [Optimizer].
func (o RMSProp) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	alpha, epsilon := cmp.Or(o.Alpha, 0.99), cmp.Or(o.Epsilon, 1e-8)
	s.check("rmsprop", fraction("alpha", alpha), positive("epsilon", epsilon), fraction("the momentum", o.Momentum),
		notNegative("the weight decay", o.WeightDecay))
	alpha, epsilon = setting(alpha, 0), setting(epsilon, 0)
	o.Momentum = setting(o.Momentum, 0)
	rate := rdc.Cast(o.Schedule.rate(s, "rmsprop", o.Rate, step), s.dtype)
	return descend(parameters, o.WeightDecay, func(p Parameter) rdc.Value {
		square := average(s, p.Name+".variance", alpha, rdc.Square(p.Gradient))
		direction := rdc.Div(p.Gradient, rdc.Add(rdc.Sqrt(square), epsilon))
		if o.Momentum != 0 {
			direction = accumulate(s, p.Name+".velocity", o.Momentum, direction)
		}
		return rdc.Mul(rate, direction)
	})
}

// descend subtracts its change from each parameter.
func descend(parameters []Parameter, weightDecay float64, change func(Parameter) rdc.Value) []rdc.Value {
	next := make([]rdc.Value, len(parameters))
	for i, p := range parameters {
		if setting(weightDecay, 0) != 0 {
			p.Gradient = rdc.Add(p.Gradient, rdc.Mul(weightDecay, p.Value))
		}
		next[i] = rdc.Sub(p.Value, change(p))
	}
	return next
}

// average moves a state towards x, and returns it.
func average(s *Scope, name string, decay float64, x rdc.Value) rdc.Value {
	return accumulate(s, name, decay, rdc.Mul(1-decay, x))
}

// accumulate sets a state to decay·state + x and returns that. Where gradients
// vanish the state would linger among the subnormals, which are very slow.
func accumulate(s *Scope, name string, decay float64, x rdc.Value) rdc.Value {
	sum := rdc.FlushSubnormal(rdc.Add(rdc.Mul(decay, s.State(name, Constant(0), x.Type())), x))
	s.Assign(name, sum)
	return sum
}
