package models

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// objective is a loss in training mode. Its diagram takes some inputs and then
// variables, and returns the loss, the measures, and then the next values of states.
type objective struct {
	*rdc.Diagram
	measures []string
	trained  []int // the inputs that are parameters, and are not frozen throughout
}

// objective traces a loss of so many inputs, with the terms that its layers add.
func (st *Store) objective(s *Scope, given int, loss func(*Scope) []rdc.Value) (*objective, error) {
	s.termWeight = 1
	d, err := st.trace(s, loss)
	if err != nil {
		return nil, err
	}
	ports := d.Inputs()
	isFrozen := func(input int) bool { return s.onlyFrozen[ports[input].Name] }
	trained := slices.DeleteFunc(st.trainedInputs(d, given), isFrozen)
	return &objective{d, s.measures, trained}, nil
}

// trainedInputs finds the parameters among the variables that follow so many given inputs.
func (st *Store) trainedInputs(d *rdc.Diagram, given int) []int {
	var trained []int
	for i, p := range d.Inputs()[given:] {
		if st.variables.find(p.Name).Trainable {
			trained = append(trained, given+i)
		}
	}
	return trained
}

// A layer within a combinator is built as a diagram of its own, which a value can leave
// only as an output or by assignment. So terms and measures are assigned to names that
// no variable has, and [Scope.collect] finds them among the opened diagram's outputs.

// AddLoss adds a float scalar to the loss of the training step that the layer is in,
// such as a penalty on its weights. Outside training it does nothing.
func (s *Scope) AddLoss(term rdc.Value) {
	if !s.check("the added loss", unless(isFloatScalar(term), "it is %v, not a float scalar: take its mean", term)) || s.termWeight == 0 {
		return
	}
	name := fmt.Sprintf("the loss, term %d", len(s.terms))
	s.terms = append(s.terms, name)
	s.builder.Assign(name, term)
}

// Measure records the mean of a value for [Step.Measures], under a name within this
// scope. Of several with one name the last counts. Outside a [Step] it does nothing.
func (s *Scope) Measure(name string, v rdc.Value) {
	name = s.qualify(name)
	if !s.check("the measure "+name, unless(v.Valid(), "it has no value")) || !s.measuring {
		return
	}
	if !slices.Contains(s.measures, name) {
		s.measures = append(s.measures, name)
	}
	s.builder.Assign(measureOutput(name), rdc.Mean(rdc.Cast(rdc.StopGradient(v), rdc.F64)))
}

func measureOutput(name string) string { return "the measure " + name }

// collect adds the terms to each of an opened diagram's first results, and moves
// the measures to just after those.
func (s *Scope) collect(d *rdc.Diagram, results int) (*rdc.Diagram, error) {
	if len(s.terms)+len(s.measures) == 0 {
		return d, nil
	}
	b := rdc.NewBuilder()
	outputs := b.Inline(d, b.Inputs(d.Inputs()...)...)
	kept := slices.Clone(outputs[:results])
	kept = append(kept, make([]rdc.Value, len(s.measures))...)
	names := make([]string, results)
	for _, name := range s.measures {
		names = append(names, measureOutput(name))
	}
	for i, port := range d.Outputs() {
		measure := slices.Index(names[results:][:len(s.measures)], port.Name)
		switch {
		case i < results:
			names[i] = port.Name
		case measure >= 0:
			kept[results+measure] = outputs[i]
		case slices.Contains(s.terms, port.Name):
			term := rdc.Mul(outputs[i], s.termWeight)
			for k, loss := range kept[:results] {
				kept[k] = rdc.Add(loss, rdc.Cast(term, loss.DType()))
			}
		default:
			kept = append(kept, outputs[i])
			names = append(names, port.Name)
		}
	}
	d, err := b.Build(kept...)
	return d.WithOutputNames(names...), err
}
