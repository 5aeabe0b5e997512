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
	input, err := task.ExampleType(row.X)
	if err != nil {
		return nil, err
	}
	model, err := models.New(network, input, options)
	if err != nil {
		return nil, err
	}
	r := &Run{Model: model, Encoding: dataset.Encoding, Program: lang.ProgramOf(network)}
	if e := r.Encoding; e != nil && r.task().Reconstructs() && !e.Reconstruct {
		// The network has no use for the target that the data was loaded with.
		inputsOnly := *e
		inputsOnly.Target, inputsOnly.Classes = data.Column{Name: e.Target.Name, Scale: 1}, nil
		inputsOnly.Text, inputsOnly.Reconstruct = false, true
		r.Encoding = &inputsOnly
	}
	if !ownLoss || r.task().Reconstructs() {
		if err := r.task().CheckOutput(); err != nil {
			return nil, err
		}
	}
	r.outputs, err = r.findOutputs()
	if err != nil {
		return nil, err
	}
	return r, nil
}

// Untrained returns a run of a program at the sizes it has without data.
func Untrained(program *lang.Program, options models.Options) (*Run, error) {
	if program == nil {
		return nil, errors.New("the program is nil")
	}
	input, _ := program.Input()
	model, err := models.New(program.Network(program.Outputs()), input, options)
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
		m, err := models.New(r.Program.Network(outputs), r.Model.Input(), models.Options{})
		if _, tooLarge := errors.AsType[*memlimit.Error](err); tooLarge {
			return 0, err
		}
		if err == nil && m.Output().Equal(output) && slices.EqualFunc(m.Variables(), r.Model.Variables(), sameVariable) {
			return outputs, nil
		}
	}
	return 0, fmt.Errorf("%s gives %v, but was made for another number of outputs", r.Program.Name(), output)
}
