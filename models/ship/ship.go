package ship

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/train"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Entry is a function of a model that can be written out.
type Entry string

// The entries.
const (
	Predict Entry = "predict" // from rows to answers
	Grad    Entry = "grad"    // from a batch and its targets to the loss and its gradients
	Step    Entry = "step"    // one step of training, which gives the loss before it
)

// Options says what to write. The zero value is ready to use.
type Options struct {
	Entry Entry // "" means Predict
	// Batch is the number of rows in a call. If it is 0, an ONNX file takes any
	// number, and otherwise it is [train.DefaultBatch]. Go and C always predict for
	// any number.
	Batch int
	// Raw leaves out the scaling, so that the inputs and outputs are the network's.
	Raw bool

	// Optimizer and Loss have the defaults of [train.Options]. The optimiser starts afresh.
	Optimizer models.Optimizer
	Loss      models.Loss

	// Name is the Go package, or the start of every C name. The default is the
	// package that the folder has, or else the folder's name.
	Name string
	// Main adds a program that reads rows and prints predictions. The Go package is then main.
	Main bool
}

// Diagram returns an entry as a diagram. It takes the batch and then variables.
// It gives the results, and then the new values of variables under their names.
func Diagram(run *train.Run, o Options) (*rdc.Diagram, error) {
	f, err := entryOf(run, o)
	if err != nil {
		return nil, err
	}
	return f.Diagram, nil
}

// Program compiles [Diagram], with the variables updated in place.
func Program(run *train.Run, o Options) (*runtime.Program, error) {
	f, err := entryOf(run, o)
	if err != nil {
		return nil, err
	}
	return f.compile()
}

func entryOf(run *train.Run, o Options) (*function, error) {
	s, err := newShipment(run, o)
	if err != nil {
		return nil, err
	}
	return s.function(s.Entry, s.Batch)
}

// A shipment is a run with settled options.
type shipment struct {
	Options
	run     *train.Run
	scaling scaling
}

func newShipment(run *train.Run, o Options) (*shipment, error) {
	o.Entry = cmp.Or(o.Entry, Predict)
	switch {
	case run == nil || run.Model == nil:
		return nil, errors.New("there is no model to write")
	case o.Entry != Predict && o.Entry != Grad && o.Entry != Step:
		return nil, fmt.Errorf("the entry must be predict, grad or step, not %q", o.Entry)
	case o.Batch < 0:
		return nil, fmt.Errorf("the batch size is %d, and cannot be negative", o.Batch)
	}
	o.Batch = cmp.Or(o.Batch, train.DefaultBatch)
	if o.Optimizer == nil {
		o.Optimizer = models.Adam{}
	}
	s := &shipment{Options: o, run: run, scaling: scaling{ports: run.Model.Inputs()}}
	if !o.Raw && run.Encoding != nil {
		s.scaling.adopt(run.Encoding)
	}
	return s, nil
}

// checkMemory refuses to write something that takes too many bytes for each of the model's values.
func (s *shipment) checkMemory(what string, bytesPerValue int64) error {
	var values int64
	for _, v := range s.run.Model.Variables() {
		values += int64(v.Type.Size())
	}
	return memlimit.Check(what, bytesPerValue*values)
}
