package train

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/models/train/internal/batch"
	"github.com/rdcc/rdcc/models/train/internal/fit"
	"github.com/rdcc/rdcc/models/train/internal/task"
	"github.com/rdcc/rdcc/rdc"
)

// New returns an untrained run of a network, sized for a data set.
func New(network models.Layer, dataset *data.Dataset, options models.Options) (*Run, error) {
	return newRun(network, dataset, options, false)
}

// newRun leaves it to a loss of the user's own to say which outputs it takes.
func newRun(network models.Layer, dataset *data.Dataset, options models.Options, ownLoss bool) (*Run, error) {
	if dataset == nil || dataset.Train.Rows() == 0 {
		return nil, fit.ErrNoRows
	}
	row, err := batch.Sample(dataset.Train, 1)
	if err != nil {
		return nil, err
	}
	inputs, err := inputsOf(row, dataset.Encoding)
	if err != nil {
		return nil, err
	}
	model, err := models.NewMany(network, inputs, options)
	if err != nil {
		return nil, err
	}
	r := &Run{Model: model, Encoding: dataset.Encoding, Program: lang.ProgramOf(network)}
	if e := r.Encoding; e != nil && r.task().Reconstructs() && !e.Reconstruct {
		// The network has no use for the target that the data was loaded with.
		inputsOnly := *e
		inputsOnly.Target, inputsOnly.Classes = data.Column{Name: e.Target.Name, Scale: 1}, nil
		inputsOnly.Text, inputsOnly.Reconstruct = false, true
		inputsOnly.Positions = nil
		r.Encoding = &inputsOnly
	}
	if axes := r.task().ClassAxes(); len(axes) > 0 {
		r.classAxis = axes[0]
	}
	if !ownLoss || r.task().Reconstructs() {
		if err := r.task().CheckOutput(); err != nil {
			return nil, err
		}
	}
	r.outputs, err = r.findOutputs()
	if err == nil && len(r.task().ClassAxes()) > 1 {
		r.classAxis, err = r.tellClassAxis()
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// inputsOf returns the types of one example. The inputs have the encoding's names,
// or else are x, x2, x3 and so on.
func inputsOf(batch data.Set, e *data.Encoding) ([]rdc.Port, error) {
	var ports []rdc.Port
	for i, input := range batch.Inputs() {
		example, err := task.ExampleType(input)
		if err != nil {
			return nil, err
		}
		port := rdc.Port{Name: "x", Type: example}
		switch {
		case e != nil && i < len(e.Inputs):
			port.Name = e.Inputs[i].Name
		case i > 0:
			port.Name = fmt.Sprint("x", i+1)
		}
		ports = append(ports, port)
	}
	return ports, nil
}

// tellClassAxis chooses among axes of the same length. In a program it is the one
// that grows when there are more outputs.
func (r *Run) tellClassAxis() (int, error) {
	output, axes := r.Model.Output(), r.task().ClassAxes()
	if r.Program != nil {
		wider, err := models.NewMany(r.Program.Network(r.outputs+1), r.Model.Inputs(), models.Options{})
		for _, axis := range axes {
			grown := slices.Clone(output.Shape)
			grown[axis]++
			if err == nil && slices.Equal(wider.Output().Shape, grown) {
				return axis, nil
			}
		}
	}
	remedy := "give it one more output for each position, which is then left unused"
	if r.Program != nil {
		remedy = "write the number of classes as outputs, as in dense(outputs)"
	}
	return 0, fmt.Errorf("the network gives %v for each example and y has labels of shape %v, so the classes could be on axis %d or %d: %s",
		output, r.Encoding.Positions, axes[0], axes[1], remedy)
}

// Untrained returns a run of a program at the sizes it has without data.
func Untrained(program *lang.Program, options models.Options) (*Run, error) {
	if program == nil {
		return nil, errors.New("the program is nil")
	}
	inputs, _ := program.Inputs()
	model, err := models.NewMany(program.Network(program.Outputs()), inputs, options)
	if err != nil {
		return nil, err
	}
	return &Run{Model: model, Program: program, outputs: program.Outputs()}, nil
}

// findOutputs recovers the argument of [lang.Program.Network], without which a
// saved run could not rebuild its network.
func (r *Run) findOutputs() (int, error) {
	if r.Program == nil {
		return 0, nil
	}
	output := r.Model.Output()
	candidates := []int{output.Size(), task.LastAxis(output), r.Program.Outputs()}
	if r.Encoding != nil {
		candidates[0] = r.Encoding.Outputs()
	}
	sameVariable := func(a, b models.Variable) bool { return a.Name == b.Name && a.Type.Equal(b.Type) }
	for _, outputs := range candidates {
		m, err := models.NewMany(r.Program.Network(outputs), r.Model.Inputs(), models.Options{})
		if _, tooLarge := errors.AsType[*memlimit.Error](err); tooLarge {
			return 0, err
		}
		if err == nil && m.Output().Equal(output) && slices.EqualFunc(m.Variables(), r.Model.Variables(), sameVariable) {
			return outputs, nil
		}
	}
	return 0, fmt.Errorf("%s gives %v, but was made for another number of outputs", r.Program.Name(), output)
}
