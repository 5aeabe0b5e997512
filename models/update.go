package models

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// optimizerPath starts the names of the optimiser's states.
const optimizerPath = "optimizer"

const rateFactorName = optimizerPath + ".rate_factor"

// RateFactor is the F64 scalar that [Step.SetRateFactor] sets. An optimiser
// multiplies its rate by it.
func (s *Scope) RateFactor() rdc.Value {
	s.readsRate = true
	if s.variables.find(rateFactorName).Value == nil {
		return s.builder.Full(rdc.F64.Of(), 1)
	}
	return s.builder.Variable(rateFactorName, rdc.F64.Of())
}

// update returns the optimiser's part of a step. It takes a gradient under each
// parameter's name, and has no outputs: it assigns the parameters and the
// optimiser's states. No batch size appears in it, so it is traced once, and every
// compiled step has the same settings.
func (t *Step) update(objective *rdc.Diagram, parameters []rdc.Port) (*rdc.Diagram, error) {
	for _, u := range t.updates {
		if slices.EqualFunc(u.Inputs(), parameters, func(a, b rdc.Port) bool { return a.Name == b.Name }) {
			return u, nil
		}
	}
	s := t.store.scope(t.state, true)
	s.keyOwner = optimizerPath
	s.objective = objective
	traced := make([]Parameter, len(parameters))
	for i, p := range parameters {
		traced[i] = Parameter{p.Name, s.builder.Variable(p.Name, p.Type), s.builder.Input(p.Name, p.Type)}
	}
	s.guard(func() { t.traceUpdate(s.child(optimizerPath), traced) })
	d, err := s.build()
	if err != nil {
		return nil, err
	}
	t.updates = append(t.updates, d)
	t.readsRate = s.readsRate
	return d, nil
}

// traceUpdate counts the step and assigns the parameters their next values.
func (t *Step) traceUpdate(s *Scope, parameters []Parameter) {
	step := rdc.Add(s.State("step", Constant(0), rdc.I64.Of()), 1)
	s.Assign("step", step)
	next := t.optimizer.Update(s, rdc.Cast(step, rdc.F64), parameters)
	if err := hasOneEach(next, parameters); err != nil {
		s.Fail(err)
		return
	}
	for i, p := range parameters {
		s.check("the optimiser", unless(next[i].Valid() && next[i].Type().Equal(p.Value.Type()),
			"it returns %v for %s, which is %v", next[i], p.Name, p.Value))
		s.builder.Assign(p.Name, next[i])
	}
}
