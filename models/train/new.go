package train

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

// New returns an untrained run of a network, sized for a data set.
func New(network models.Layer, dataset *data.Dataset, options models.Options) (*Run, error) {
	if dataset == nil || dataset.Train.Rows() == 0 {
		return nil, errNoRows
	}
	row, err := firstRow(dataset.Train)
	if err != nil {
		return nil, err
	}
	input, err := exampleType(row.X)
	if err != nil {
		return nil, err
	}
	r := &Run{Encoding: dataset.Encoding, Program: lang.ProgramOf(network)}
	if r.Model, err = models.New(network, input, options); err != nil {
		return nil, err
	}
	if e := r.Encoding; e != nil && r.reconstructs() && !e.Reconstruct {
		r.Encoding = &data.Encoding{Shape: e.Shape, Columns: e.Columns, Target: data.Column{Name: e.Target.Name, Scale: 1}, Reconstruct: true}
	}
	if err := r.checkOutput(); err != nil {
		return nil, err
	}
	if r.outputs, err = r.findOutputs(); err != nil {
		return nil, err
	}
	return r, nil
}

// Untrained returns a run of a program at the sizes it has without data.
func Untrained(program *lang.Program, options models.Options) (*Run, error) {
	input, _ := program.Input()
	model, err := models.New(program.Network(program.Outputs()), input, options)
	if err != nil {
		return nil, err
	}
	return &Run{Model: model, Program: program, outputs: program.Outputs()}, nil
}

// checkOutput makes sure that the encoding can say what the outputs mean.
func (r *Run) checkOutput() error {
	switch e, input, output := r.Encoding, r.Model.Input(), r.Model.Output(); {
	case r.reconstructs() && output.Size() != input.Size():
		return fmt.Errorf("the network gives %v for each example, which cannot reconstruct %v", output, input)
	case e == nil:
	case e.Text && !slices.Equal(output.Shape, append(input.Shape, e.Outputs())):
		return fmt.Errorf("the network gives %v for each example, but text needs %d outputs at each of %d positions", output, e.Outputs(), input.Size())
	case !e.Text && output.Size() != e.Outputs():
		return fmt.Errorf("the network gives %v for each example, but the target needs %d outputs", output, e.Outputs())
	}
	return nil
}

// findOutputs recovers the argument of [lang.Program.Network], without which a
// saved run could not rebuild its network.
func (r *Run) findOutputs() (int, error) {
	if r.Program == nil {
		return 0, nil
	}
	output := r.Model.Output()
	candidates := []int{output.Size(), lastAxis(output), r.Program.Outputs()}
	if r.Encoding != nil {
		candidates[0] = r.Encoding.Outputs()
	}
	sameVariable := func(a, b models.Variable) bool { return a.Name == b.Name && a.Type.Equal(b.Type) }
	for _, outputs := range candidates {
		m, err := models.New(r.Program.Network(outputs), r.Model.Input(), models.Options{})
		if err == nil && m.Output().Equal(output) && slices.EqualFunc(m.Variables(), r.Model.Variables(), sameVariable) {
			return outputs, nil
		}
	}
	return 0, fmt.Errorf("%s gives %v, but was made for another number of outputs", r.Program.Name(), output)
}

func lastAxis(t rdc.Type) int {
	if t.Rank() == 0 {
		return 1
	}
	return t.Shape[t.Rank()-1]
}
