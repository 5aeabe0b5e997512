package ship

import (
	"fmt"
	"regexp"
	"slices"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// A function is an entry at one batch size. Its ports are the arguments or the
// results, and then variables.
type function struct {
	*rdc.Diagram
	arguments, results []string
	variables          []models.Variable
}

func (s *shipment) function(entry Entry, batch int) (*function, error) {
	if entry == Predict {
		return s.predictor(batch)
	}
	rows, loss, err := s.run.Rehearsal(batch, 0)
	if err != nil {
		return nil, err
	}
	reconstructs := rows.X == rows.Y
	if s.Loss != nil && reconstructs {
		loss = func(output, target rdc.Value) rdc.Value {
			return s.Loss(rdc.Reshape(output, target.Shape()...), target)
		}
	} else if s.Loss != nil {
		loss = func(output, target rdc.Value) rdc.Value { return s.Loss(s.run.ClassesLast(output), target) }
	}
	build := s.step
	if entry == Grad {
		build = s.gradient
	}
	f, err := build(rows, loss)
	if err != nil {
		return nil, err
	}
	return f, s.scaleBatch(f, batch, reconstructs)
}

func (s *shipment) predictor(batch int) (*function, error) {
	network, err := s.run.Model.Diagram(batch)
	if err == nil {
		network, err = network.Open()
	}
	if err != nil {
		return nil, err
	}
	b := rdc.NewBuilder()
	in := s.scaling.inputs(b, batch)
	outputs := b.Inline(network, slices.Concat(in, b.Inputs(network.Inputs()[len(in):]...))...)
	if err := b.Err(); err != nil {
		return nil, err
	}
	y := outputs[0]
	if s.scaling.encoding != nil {
		y = s.run.ClassesLast(y)
	}
	names, answers := s.scaling.answers(b, in[0], y)
	d, err := b.Build(answers...)
	if err != nil {
		return nil, err
	}
	return &function{d.WithOutputNames(names...), s.inputArguments(), names, s.run.Model.Variables()}, nil
}

func (s *shipment) gradient(rows data.Set, loss models.Loss) (*function, error) {
	objective, _, err := s.run.Model.ObjectiveMany(loss, rows.Inputs(), rows.Y)
	if err != nil {
		return nil, err
	}
	f, trainable := &function{variables: s.run.Model.Variables()}, map[string]bool{}
	for _, v := range f.variables {
		trainable[v.Name] = v.Trainable
	}
	var wrt []int
	for i, port := range objective.Inputs() {
		if i >= s.batchPorts() && trainable[port.Name] {
			wrt = append(wrt, i)
		}
	}
	f.Diagram, err = rdc.Gradient(objective.WithOutputNames("loss"), wrt...)
	return f, err
}

func (s *shipment) step(rows data.Set, loss models.Loss) (*function, error) {
	targets, err := rdc.ArrayOf(rows.Y)
	if err != nil {
		return nil, err
	}
	trainer, err := models.NewTrainer(s.run.Model, loss, s.Optimizer)
	if err != nil {
		return nil, err
	}
	d, err := trainer.Diagram(rows.Rows(), targets.Type.DType.Of(targets.Type.Shape[1:]...))
	return &function{Diagram: d, variables: slices.Concat(s.run.Model.Variables(), trainer.State())}, err
}

// batchPorts is how many inputs of a training diagram come before the variables: the model's, and y.
func (s *shipment) batchPorts() int { return len(s.scaling.ports) + 1 }

var notInName = regexp.MustCompile(`\W`)

// inputArguments names the model's inputs in Go and C. One of several is x_NAME, which no
// keyword is, with its number added if another would have the same name.
func (s *shipment) inputArguments() []string {
	if len(s.scaling.ports) == 1 {
		return []string{"x"}
	}
	var names []string
	for i, p := range s.scaling.ports {
		name := "x_" + notInName.ReplaceAllString(p.Name, "_")
		for slices.Contains(names, name) {
			name = fmt.Sprint(name, "_", i+1)
		}
		names = append(names, name)
	}
	return names
}

// scaleBatch puts the scaling in front of a training diagram. A model that
// reconstructs its input takes no y.
func (s *shipment) scaleBatch(f *function, batch int, reconstructs bool) error {
	b, ports := rdc.NewBuilder(), f.Inputs()
	in := s.scaling.inputs(b, batch)
	y := in[0]
	f.arguments, f.results = s.inputArguments(), []string{"loss"}
	if !reconstructs {
		y = s.scaling.targets(b, ports[len(in)].Type)
		f.arguments = append(f.arguments, "y")
	}
	var names []string
	for _, port := range f.Outputs() {
		names = append(names, port.Name)
	}
	variables := b.Inputs(ports[s.batchPorts():]...)
	d, err := b.Build(b.Inline(f.Diagram, slices.Concat(in, []rdc.Value{y}, variables)...)...)
	if err == nil {
		f.Diagram = d.WithOutputNames(names...)
	}
	return err
}

func (f *function) compile() (*runtime.Program, error) {
	inputs, inPlace := map[string]int{}, map[int]int{}
	for i, port := range f.Inputs() {
		if i >= len(f.arguments) {
			inputs[port.Name] = i
		}
	}
	for i, port := range f.Outputs() {
		if input, replaces := inputs[port.Name]; replaces && i >= len(f.results) {
			inPlace[i] = input
		}
	}
	return lower.Compile(f.Diagram, lower.Options{InPlace: inPlace})
}
