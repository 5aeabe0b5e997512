package train

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/lang"
	"github.com/rdcc/rdcc/rdc"
)

// Source is what a network was made from. A run stores it unchanged.
type Source struct {
	Kind    string `json:"kind"` // such as "rdc" or "onnx"
	Name    string `json:"name"`
	Content []byte `json:"-"`
}

const rdcKind = "rdc"

func (r *Run) source() *Source {
	if r.Program != nil {
		return &Source{rdcKind, r.Program.Name(), []byte(r.Program.Source())}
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

// description is what a file says about its model, besides the tensors.
type description struct {
	Source     *Source        `json:"source,omitempty"`
	InputDType string         `json:"input_dtype"`
	InputShape []int          `json:"input_shape"`
	Outputs    int            `json:"outputs"`
	Float64    bool           `json:"float64,omitempty"`
	Untrained  []string       `json:"untrained,omitempty"` // the states and frozen parameters
	Encoding   *data.Encoding `json:"encoding,omitempty"`
}

func (r *Run) describe() description {
	input := r.Model.Input()
	d := description{
		Source: r.source(), InputDType: input.DType.String(), InputShape: input.Shape,
		Outputs: r.outputs, Float64: r.Model.DType() == rdc.F64, Encoding: r.Encoding,
	}
	for _, v := range r.Model.Variables() {
		if !v.Trainable {
			d.Untrained = append(d.Untrained, v.Name)
		}
	}
	return d
}

// weights returns the model's variables.
func (c *checkpoint) weights() tensors {
	weights := maps.Clone(c.tensors)
	maps.DeleteFunc(weights, func(name string, _ storedTensor) bool { return strings.HasPrefix(name, reserved) })
	return weights
}

func (c *checkpoint) restore(network models.Layer, options models.Options) (*Run, error) {
	dtype, err := parseDType(c.InputDType)
	if err != nil {
		return nil, err
	}
	r := &Run{Encoding: c.Encoding, Source: c.Source, History: c.history, outputs: c.Outputs, training: c.training}
	if r.Source != nil {
		r.Source.Content = slices.Clone(c.tensors[sourceName].Data)
	}
	weights := c.weights()
	if options.Float64 = c.Float64; network == nil {
		options.MaxValues = 1 + weights.values()
		if network, err = c.network(r); err != nil {
			return nil, err
		}
	}
	r.Program = lang.ProgramOf(network)
	if r.Model, err = models.New(network, dtype.Of(c.InputShape...), options); err != nil {
		return nil, err
	}
	return r, weights.into(r.Model.Variables())
}

// network prefers a source that it can read to the diagram, which cannot train.
func (c *checkpoint) network(r *Run) (models.Layer, error) {
	if r.Imported() {
		return c.importedNetwork(r.Source.Content)
	}
	if r.Source == nil || r.Source.Kind != rdcKind {
		r.diagrams, r.predictsOnly = c.tensors.group(diagramGroup), true
		return newReplica(r.diagrams, c.weights(), c.Untrained)
	}
	program, err := lang.Parse(r.Source.Name+".rdc", r.Source.Content)
	if err != nil {
		return nil, err
	}
	return program.Network(c.Outputs), nil
}

// parseDType reads an element type in either letter case.
func parseDType(name string) (rdc.DType, error) {
	for _, dtype := range dtypes {
		if strings.EqualFold(dtype.String(), name) {
			return dtype, nil
		}
	}
	return 0, fmt.Errorf("the element type %q is unknown", name)
}
