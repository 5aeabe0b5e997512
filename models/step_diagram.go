package models

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// diagram returns a whole training step: loss, reverse pass and optimiser. It takes
// the inputs and then variables. It returns the loss, the measures, and then the next
// value of each variable that changes, under the variable's name.
func (t *Step) diagram(inputs []rdc.Type) (d *rdc.Diagram, measures []string, err error) {
	objective, err := t.objective(inputs)
	if err != nil {
		return nil, nil, err
	}
	trained, err := t.chosen(objective)
	if err != nil {
		return nil, nil, err
	}
	gradient, err := rdc.Gradient(objective.Diagram, trained...)
	if err != nil {
		return nil, nil, err
	}
	ports := objective.Inputs()
	update, err := t.update(objective.Diagram, pick(ports, trained))
	if err != nil {
		return nil, nil, err
	}

	s := t.store.scope(t.state, true)
	b := s.builder
	in := b.Inputs(ports[:len(inputs)]...)
	for _, p := range ports[len(inputs):] {
		in = append(in, b.Variable(p.Name, p.Type))
	}
	out, forward := b.Inline(gradient, in...), objective.Outputs()
	results := 1 + len(objective.measures)
	for i := results; i < len(forward); i++ {
		b.Assign(forward[i].Name, out[i])
	}
	b.Inline(update, out[len(forward):]...)
	d, err = finishStep(s, len(inputs), out[:results]...)
	return d, objective.measures, err
}

// chosen returns those of an objective's inputs that the step trains.
func (t *Step) chosen(o *objective) ([]int, error) {
	if len(o.trained) == 0 {
		return nil, errNothingToTrain
	}
	if len(t.patterns) == 0 {
		return o.trained, nil
	}
	var names []string
	for _, p := range pick(o.Inputs(), o.trained) {
		names = append(names, p.Name)
	}
	matched, err := matching(t.patterns, names)
	if err != nil {
		return nil, err
	}
	var chosen []int
	for k, input := range o.trained {
		if matched[k] {
			chosen = append(chosen, input)
		}
	}
	return chosen, nil
}

func pick(ports []rdc.Port, chosen []int) []rdc.Port {
	picked := make([]rdc.Port, len(chosen))
	for k, i := range chosen {
		picked[k] = ports[i]
	}
	return picked
}

var errNothingToTrain = errors.New("there is nothing to train: the loss depends on no parameter")

// finishStep ends a step that has so many inputs besides its variables.
func finishStep(s *Scope, given int, results ...rdc.Value) (*rdc.Diagram, error) {
	step, err := s.finish(results...)
	if err != nil {
		return nil, err
	}
	return withEveryStateRead(step.WithOutputNames("loss"), given, len(results))
}

// withEveryStateRead adds an input for each state that the step only writes, so
// that it too can be updated in place.
func withEveryStateRead(step *rdc.Diagram, given, results int) (*rdc.Diagram, error) {
	inputs, outputs := variableInputs(step, given), step.Outputs()
	unread := slices.DeleteFunc(slices.Clone(outputs[results:]), func(p rdc.Port) bool {
		_, isRead := inputs[p.Name]
		return isRead
	})
	if len(unread) == 0 {
		return step, nil
	}
	b := rdc.NewBuilder()
	in := b.Inputs(step.Inputs()...)
	b.Inputs(unread...)
	names := make([]string, len(outputs))
	for i, p := range outputs {
		names[i] = p.Name
	}
	step, err := b.Build(b.Inline(step, in...)...)
	return step.WithOutputNames(names...), err
}

// variableInputs finds a step's inputs by the name of their variable.
func variableInputs(step *rdc.Diagram, given int) map[string]int {
	inputs := map[string]int{}
	for i, p := range step.Inputs()[given:] {
		inputs[p.Name] = given + i
	}
	return inputs
}

// overwrites maps each output after a step's results to the input whose variable it replaces.
func overwrites(step *rdc.Diagram, given, results int) map[int]int {
	inputs, inPlace := variableInputs(step, given), map[int]int{}
	for i, p := range step.Outputs()[results:] {
		inPlace[results+i] = inputs[p.Name]
	}
	return inPlace
}
