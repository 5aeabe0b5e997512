package train

import (
	"errors"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/rehearsal"
	"github.com/rdcc/rdcc/models/train/internal/task"
	"github.com/rdcc/rdcc/models/weights"
	"github.com/rdcc/rdcc/rdc"
)

// Run is a trained model, with what is needed to apply it to new files. [Fit],
// [New], [Untrained], [Import] and [Load] make one.
type Run struct {
	Model    *models.Model
	Encoding *data.Encoding // nil if the data came without one
	Program  *lang.Program  // nil if the network was written in Go
	History  []Epoch        // kept across resumes
	// Source is stored with a network that has no Program, such as an imported one.
	Source *Source

	outputs      int                  // what the program's network was asked for
	classAxis    int                  // of an example's output, if there is a label for each position
	training     *checkpoint.Training // nil until it is trained
	diagrams     checkpoint.Tensors   // as stored, once they have been
	predictsOnly bool                 // the network was rebuilt from those
	loaded       *checkpoint.File     // what it came from, until it is trained further
}

// Source is what a network was made from. A run stores it unchanged.
type Source struct {
	Kind    string `json:"kind"` // such as "rdc" or "onnx"
	Name    string `json:"name"`
	Content []byte `json:"-"`
}

const rdcKind = "rdc"

func (r *Run) source() *Source {
	switch {
	case r == nil:
		return nil
	case r.Program != nil:
		return &Source{Kind: rdcKind, Name: r.Program.Name(), Content: []byte(r.Program.Source())}
	}
	return r.Source
}

// Name returns the name of the network's source, or else "model".
func (r *Run) Name() string {
	if source := r.source(); source != nil {
		return source.Name
	}
	return "model"
}

func (r *Run) task() task.Task {
	return task.Task{Model: r.Model, Encoding: r.Encoding, Program: r.Program, ClassAxis: r.classAxis}
}

// ClassesLast turns a batch of the model's outputs into [batch, positions..., classes],
// if the target has a label for each position. Otherwise it returns them as they are.
func (r *Run) ClassesLast(output rdc.Value) rdc.Value {
	if r.checkModel() != nil {
		return output
	}
	return r.task().ClassesLast(output)
}

// checkModel refuses a nil or zero Run.
func (r *Run) checkModel() error {
	if r == nil || r.Model == nil {
		return errors.New("the run has no model: make it with Fit, New or Load")
	}
	return nil
}

func (r *Run) checkTrainable() error {
	if err := r.checkModel(); err != nil || !r.predictsOnly {
		return err
	}
	return errors.New("the network was written in Go, and its stored diagram only predicts: pass the same layers to train.Load")
}

// WeightsSHA256 identifies the model's variables. It hashes, in the order of
// their names, a line such as `"1.bias" F32 [256]` and then the little-endian data.
// It returns "" for a run without a model.
func (r *Run) WeightsSHA256() string {
	if r.checkModel() != nil {
		return ""
	}
	return checkpoint.Export(r.Model.Variables()).Hash()
}

// LoadWeights replaces the model's variables by those in a file, such as one from PyTorch.
func (r *Run) LoadWeights(f *weights.File) error {
	if err := r.checkModel(); err != nil {
		return err
	}
	if f == nil {
		return errors.New("the file of weights is nil")
	}
	if r.predictsOnly && r.Source == nil {
		// A stored diagram does not say which weights are those of dense layers.
		return errors.New("the run's network was written in Go, so load it with that network before giving it weights")
	}
	return f.Into(r.Model)
}

// Rehearsal makes up a batch that the model and its loss accept, and returns it
// with that loss. It lets a training step be checked or drawn without data.
func (r *Run) Rehearsal(rows int, seed uint64) (data.Set, models.Loss, error) {
	if err := r.checkTrainable(); err != nil {
		return data.Set{}, nil, err
	}
	return rehearsal.Batch(r.task(), rows, seed)
}
