package models

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// ByName gives some parameters an optimiser of their own, such as no weight decay for
// the biases. For a third group, make Otherwise another ByName.
type ByName struct {
	Patterns  []string // as for [Store.Step]
	Optimizer Optimizer
	Otherwise Optimizer // for the parameters that no pattern matches
}

// Update implements [Optimizer].
func (o ByName) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	names := make([]string, len(parameters))
	for i, p := range parameters {
		names[i] = p.Name
	}
	matched, err := matching(o.Patterns, names)
	if !s.check("by name", unless(o.Optimizer != nil && o.Otherwise != nil, "it needs both Optimizer and Otherwise"),
		atLeastOne("the number of patterns", len(o.Patterns)), err) {
		return nil
	}
	next := make([]rdc.Value, len(parameters))
	updateGroup := func(optimizer Optimizer, isMatched bool) {
		var group []Parameter
		var positions []int
		for i, p := range parameters {
			if matched[i] == isMatched {
				group = append(group, p)
				positions = append(positions, i)
			}
		}
		if len(group) == 0 {
			return
		}
		values := optimizer.Update(s, step, group)
		if !s.check("by name", hasOneEach(values, group)) {
			return
		}
		for k, i := range positions {
			next[i] = values[k]
		}
	}
	updateGroup(o.Optimizer, true)
	updateGroup(o.Otherwise, false)
	return next
}

func hasOneEach(next []rdc.Value, parameters []Parameter) error {
	return unless(len(next) == len(parameters), "the optimiser returns %d values for %d parameters", len(next), len(parameters))
}

// Accumulated gives another optimiser the mean gradient of every so many steps, and
// changes nothing in between. If their batches are of one size, that is one step on
// the joined batch, in a fraction of the memory. The inner optimiser and its schedule
// count only the steps that they take. Put [Clipped] and [Lazy] inside it.
type Accumulated struct {
	Optimizer Optimizer
	Steps     int
}

// Update implements [Optimizer].
func (o Accumulated) Update(s *Scope, step rdc.Value, parameters []Parameter) []rdc.Value {
	if !s.check("accumulation", unless(o.Optimizer != nil, "the optimiser is nil"), atLeastOne("the steps", o.Steps)) {
		return nil
	}
	isDue := rdc.Equal(rdc.Mod(step, o.Steps), 0)
	means := slices.Clone(parameters)
	for i, p := range parameters {
		// The count is in the name, so that a sum is never divided by another count.
		name := fmt.Sprintf("%s.sum_of_%d", p.Name, o.Steps)
		sum := rdc.Add(s.State(name, Constant(0), p.Gradient.Type()), p.Gradient)
		s.Assign(name, rdc.Select(isDue, 0, sum))
		means[i].Gradient = rdc.Div(sum, o.Steps)
	}

	// The inner optimiser runs at every step, and its results are kept only when due.
	next, assigned := observeUpdate(o.Optimizer, s, rdc.Ceil(rdc.Div(step, o.Steps)), means)
	if !s.check("accumulation", hasOneEach(next, parameters)) {
		return nil
	}
	for _, a := range assigned {
		s.assign(a.name, rdc.Select(isDue, a.value, s.builder.Variable(a.name, a.value.Type())))
	}
	for i, p := range parameters {
		next[i] = rdc.Select(isDue, next[i], p.Value)
	}
	return next
}
