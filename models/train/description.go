package train

import (
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

// description is what a file says about its model, besides the weights.
type description struct {
	Name       string         `json:"name,omitempty"`
	Source     string         `json:"source,omitempty"`
	InputDType string         `json:"input_dtype"`
	InputShape []int          `json:"input_shape"`
	Outputs    int            `json:"outputs"`
	Encoding   *data.Encoding `json:"encoding,omitempty"`
}

func (r *Run) describe() description {
	input := r.Model.Input()
	d := description{InputDType: input.DType.String(), InputShape: input.Shape, Outputs: r.outputs, Encoding: r.Encoding}
	if r.Program != nil {
		d.Name, d.Source = r.Program.Name(), r.Program.Source()
	}
	return d
}

func (d description) network() (models.Layer, error) {
	if d.Source == "" {
		return nil, errors.New("its network was written in Go: pass the same layers to train.Load")
	}
	program, err := lang.Parse(d.Name+".rdc", []byte(d.Source))
	if err != nil {
		return nil, err
	}
	return program.Network(d.Outputs), nil
}

func (d description) input() (rdc.Type, error) {
	for _, dtype := range dtypes {
		if dtype.String() == d.InputDType {
			return dtype.Of(d.InputShape...), nil
		}
	}
	return rdc.Type{}, fmt.Errorf("its input has the unknown element type %q", d.InputDType)
}
