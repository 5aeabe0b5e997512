package bench

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
)

// Workload is a classifier and the size of its batches.
type Workload struct {
	Name    string
	Network models.Layer
	Input   []int // the shape of one float32 example
	Batch   int
}

// Workloads lists the standard workloads.
func Workloads() []Workload {
	return []Workload{
		{"tiny", zoo.MLP(32, 10), []int{64}, 32},
		{"mlp", zoo.MLP(256, 128, 10), []int{784}, 128},
		{"wide", zoo.MLP(1024, 1024, 10), []int{1024}, 256},
	}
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

// RandomBatch returns standard normal inputs for a model that takes float32,
// and several sets of labels for them.
func RandomBatch(model *models.Model, rows, labelSets int, seed uint64) (x *tensor.Dense, labels []*tensor.Dense, err error) {
	random := rand.New(rand.NewPCG(seed, 0))
	input, output := model.Input(), model.Output()
	if rows < 1 || output.Rank() != 1 || output.Size() == 0 {
		return nil, nil, fmt.Errorf("cannot make %d labelled rows for a model that gives %v", rows, output)
	}
	inputs := rdc.NewArray(input.DType.Of(append([]int{rows}, input.Shape...)...))
	for i := range inputs.Floats {
		inputs.Floats[i] = random.NormFloat64()
	}
	for range labelSets {
		classes := make([]int32, rows)
		for i := range classes {
			classes[i] = int32(random.IntN(output.Size()))
		}
		labels = append(labels, tensor.New(tensor.WithShape(rows), tensor.WithBacking(classes)))
	}
	x, err = inputs.Tensor()
	return x, labels, err
}
