package bench

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
)

// Workload is a classifier and the size of its batches.
type Workload struct {
	Name string
	// Network, if nil, is the zoo's model of the same name.
	Network models.Layer
	Input   rdc.Type // of one example; whole numbers are tokens, as many as Classes
	Classes int
	Batch   int
}

// Workloads lists the standard workloads.
func Workloads() []Workload {
	return []Workload{
		{"tiny", mlp(32, 10), rdc.F32.Of(64), 10, 32},
		{"mlp", mlp(256, 128, 10), rdc.F32.Of(784), 10, 128},
		{"wide", mlp(1024, 1024, 10), rdc.F32.Of(1024), 10, 256},
		{"cnn", nil, rdc.F32.Of(1, 28, 28), 10, 64},
		{"gpt", nil, rdc.I32.Of(64), 96, 16},
		{"gru", nil, rdc.F32.Of(28, 28), 10, 64},
	}
}

// mlp flattens its input and applies dense layers of the given widths, with
// ReLU between them.
func mlp(widths ...int) models.Layer {
	layers := []models.Layer{models.Flatten()}
	for i, width := range widths {
		if i > 0 {
			layers = append(layers, models.ReLU())
		}
		layers = append(layers, models.Dense(width))
	}
	return models.Sequential(layers...)
}

// Find returns the standard workload of the given name.
func Find(name string) (Workload, error) {
	var names []string
	for _, w := range Workloads() {
		if w.Name == name {
			return w, nil
		}
		names = append(names, w.Name)
	}
	return Workload{}, fmt.Errorf("there is no workload %q: choose from %s", name, strings.Join(names, ", "))
}

func (w Workload) model(threads int) (*models.Model, error) {
	if w.Network == nil {
		program, err := zoo.Find(w.Name)
		if err != nil {
			return nil, err
		}
		w.Network = program.Network(w.Classes)
	}
	return models.New(w.Network, w.Input, models.Options{Threads: threads})
}

// batch returns random inputs, and several sets of labels for a model's output.
func (w Workload) batch(output rdc.Type) (x *tensor.Dense, labels []*tensor.Dense, err error) {
	if output.Rank() == 0 {
		return nil, nil, fmt.Errorf("a model that gives %v is no classifier", output)
	}
	random := rand.New(rand.NewPCG(0, 0))
	labels = make([]*tensor.Dense, labelSets)
	for i := range labels {
		if labels[i], err = data.Random(random, w.Batch, rdc.I32.Of(output.Shape[:output.Rank()-1]...), w.Classes); err != nil {
			return nil, nil, err
		}
	}
	x, err = data.Random(random, w.Batch, w.Input, w.Classes)
	return x, labels, err
}
