// Package diagnose traces a NaN or an infinity in a training step back to the
// operation that made it.
//
// The step is run in the interpreter, with F32 values rounded as a program rounds
// them. Each value that is not finite is tagged with the first operation that gave
// such a value on the way to it, and the tag of the bad output is the answer. So an
// infinity that does no harm, as in a mask or a branch not taken, is passed over.
package diagnose

import (
	"context"
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// Step is a training step with a copy of its inputs, so it outlasts changes to the variables.
type Step struct {
	diagram    *rdc.Diagram
	inputs     []rdc.Array
	parameters []string // in the order of their layers
}

// Capture copies the inputs of a step's diagram: the batch with its targets, and then variables by name.
func Capture(step *rdc.Diagram, batch []*tensor.Dense, variables []models.Variable) (*Step, error) {
	s := &Step{diagram: step}
	byName := map[string]*tensor.Dense{}
	for _, v := range variables {
		byName[v.Name] = v.Value
		if v.Trainable {
			s.parameters = append(s.parameters, v.Name)
		}
	}
	values := slices.Clone(batch)
	for _, port := range step.Inputs()[len(values):] {
		values = append(values, byName[port.Name])
	}
	for _, value := range values {
		if err := memlimit.Check("tracing the NaN", 8*int64(value.Size())); err != nil {
			return nil, err
		}
		input, err := rdc.ArrayOf(value)
		if err != nil {
			return nil, err
		}
		s.inputs = append(s.inputs, input)
	}
	return s, nil
}

// Cause names the operation that spoils a variable, or with no name the loss. It
// returns "" if the interpreter, whose rounding differs, finds none.
func (s *Step) Cause(ctx context.Context, variable string) (string, error) {
	output := 0 // the loss, which the variables follow
	if variable != "" {
		output = 1 + slices.IndexFunc(s.diagram.Outputs()[1:], func(p rdc.Port) bool { return p.Name == variable })
	}
	found, err := trace(ctx, s.diagram, s.inputs, s.parameters, output)
	switch {
	case found == nil:
		return "", err
	case found.parameter == "" || variable != "":
		return found.text, nil
	}
	return fmt.Sprintf("%s, in or after the layer of %s", found.text, found.parameter), nil
}
