package models

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

// Diagram returns a whole training step: model, loss, reverse pass and
// optimiser. It takes x, y and then variables. It returns the loss and then the
// next value of each variable that changes, under the variable's name. The
// target is the type of y for one example.
func (t *Trainer) Diagram(batch int, target rdc.Type) (*rdc.Diagram, error) {
	objective, err := t.model.objective(batch, target, t.loss)
	if err != nil {
		return nil, err
	}
	ports, trained := objective.Inputs(), t.model.trainedInputs(objective, batchPorts)
	if len(trained) == 0 {
		return nil, errNothingToTrain
	}
	gradient, err := rdc.Gradient(objective, trained...)
	if err != nil {
		return nil, err
	}

	update, err := t.update(objective, pick(ports, trained))
	if err != nil {
		return nil, err
	}

	s := t.model.scope(t.variables, true)
	b := s.builder
	in := b.Inputs(ports[:batchPorts]...)
	for _, p := range ports[batchPorts:] {
		in = append(in, b.Variable(p.Name, p.Type))
	}
	out, results := b.Inline(gradient, in...), objective.Outputs()
	for i, state := range results[1:] {
		b.Assign(state.Name, out[1+i])
	}
	b.Inline(update, out[len(results):]...)
	return finishStep(s, batchPorts, out[0])
}

func pick(ports []rdc.Port, chosen []int) []rdc.Port {
	picked := make([]rdc.Port, len(chosen))
	for k, i := range chosen {
		picked[k] = ports[i]
	}
	return picked
}

var errNothingToTrain = errors.New("there is nothing to train: the loss depends on no parameter")

// trainedInputs finds the parameters among the variables that follow so many given inputs.
func (m *Model) trainedInputs(d *rdc.Diagram, given int) []int {
	var trained []int
	for i, p := range d.Inputs()[given:] {
		if m.variables.byName[p.Name].Trainable {
			trained = append(trained, given+i)
		}
	}
	return trained
}

// finishStep ends a step that has so many inputs besides its variables.
func finishStep(s *Scope, given int, loss rdc.Value) (*rdc.Diagram, error) {
	step, err := s.finish(loss)
	if err != nil {
		return nil, err
	}
	return withEveryStateRead(step.WithOutputNames("loss"), given)
}

// batchPorts is how many inputs come before the variables: x and y.
const batchPorts = 2

// withEveryStateRead adds an input for each state that the step only writes, so
// that it too can be updated in place.
func withEveryStateRead(step *rdc.Diagram, given int) (*rdc.Diagram, error) {
	inputs, outputs := variableInputs(step, given), step.Outputs()
	unread := slices.DeleteFunc(slices.Clone(outputs[1:]), func(p rdc.Port) bool { return inputs[p.Name] != 0 })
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

// overwrites maps each of a step's outputs to the input whose variable it replaces.
func overwrites(step *rdc.Diagram, given int) map[int]int {
	inputs, inPlace := variableInputs(step, given), map[int]int{}
	for i, p := range step.Outputs()[1:] {
		inPlace[1+i] = inputs[p.Name]
	}
	return inPlace
}
