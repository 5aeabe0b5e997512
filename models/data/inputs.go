package data

import (
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
	"github.com/rdcc/rdcc/models/data/npy"
	"github.com/rdcc/rdcc/rdc"
)

// An array of integers may be measurements, such as pixels, or ids, and only the model
// can tell. So each array offers the types that it can be read as, the model chooses,
// and the encoding records the choice. Floats are converted a batch at a time, and
// integers and booleans all at once.

// Input is a model's input that is read from an array of the same name.
type Input struct {
	Name  string `json:"name"`
	DType string `json:"dtype"` // f32, i32, i64 or bool
	Shape []int  `json:"shape"` // of one example
}

func (in Input) isFloat() bool { return in.DType == rdc.F32.String() }

// chooseInputs returns nil for the usual single array of floats.
func (o Options) chooseInputs(t *table.Table) ([]Input, error) {
	arrays := t.Arrays()
	if t.Array.Stored == nil || o.Reconstruct && len(arrays) == 1 && t.Array.Name == "" {
		return nil, nil
	}
	choices := make([][]rdc.Type, len(arrays))
	chosen := make([]rdc.Type, len(arrays))
	for i, a := range arrays {
		choices[i] = readings(a, len(arrays) == 1)
		chosen[i] = choices[i][0]
	}
	if o.Choose != nil {
		chosen = o.Choose(choices)
	}
	isOffered := func(offered []rdc.Type, one rdc.Type) bool { return slices.ContainsFunc(offered, one.Equal) }
	if !slices.EqualFunc(choices, chosen, isOffered) {
		return nil, fmt.Errorf("Options.Choose returned %v, which is not one of each of %v", chosen, choices)
	}
	if len(arrays) == 1 && t.Array.Name == "" && chosen[0].Equal(choices[0][0]) {
		return nil, nil
	}
	inputs := make([]Input, len(arrays))
	for i, example := range chosen {
		inputs[i] = Input{Name: "x", DType: example.DType.String(), Shape: append([]int{}, example.Shape...)}
		if i < len(o.Inputs) {
			inputs[i].Name = o.Inputs[i]
		}
	}
	return inputs, nil
}

// readings lists the types that an example can be read as, the most usual first: floats
// for a model's only input, and otherwise what the array holds.
func readings(a *table.Array, isAlone bool) []rdc.Type {
	shape := a.Stored.Shape[1:]
	floats := []rdc.Type{rdc.F32.Of(a.Shape...)}
	if len(shape) == 0 {
		floats = append(floats, rdc.F32.Of())
	}
	var dtypes []rdc.DType
	switch a.Stored.Type.Kind {
	case npy.Bool:
		dtypes = []rdc.DType{rdc.Bool, rdc.I32, rdc.I64}
	case npy.Int, npy.Uint:
		dtypes = []rdc.DType{rdc.I32, rdc.I64, rdc.Bool}
	}
	var exact []rdc.Type
	for _, dtype := range dtypes {
		exact = append(exact, dtype.Of(shape...))
		if len(shape) == 0 {
			exact = append(exact, dtype.Of(1))
		}
	}
	if isAlone {
		return slices.Concat(floats, exact)
	}
	return slices.Concat(exact, floats)
}

// An inputReader copies some rows of an array into a batch, which it may replace.
type inputReader func(rows []int, batch *tensor.Dense) (*tensor.Dense, error)

// inputReaders checks a table's arrays against the encoding's inputs.
func (e *Encoding) inputReaders(t *table.Table) ([]inputReader, error) {
	if t.Array.Stored == nil || len(t.Arrays()) != len(e.Inputs) {
		return nil, wantArrays(t, e.inputNames())
	}
	readers := make([]inputReader, len(e.Inputs))
	for i, a := range t.Arrays() {
		var err error
		readers[i], err = e.Inputs[i].reader(t, a)
		if err != nil {
			return nil, t.Errorf("the input %s: %w", phrase.Quote(e.Inputs[i].Name), err)
		}
	}
	return readers, nil
}

func wantArrays(t *table.Table, names []string) error {
	return t.Errorf("the model takes the arrays %s: save them under those names with numpy.savez, and the targets as y", phrase.QuotedList(names))
}

func (e *Encoding) inputNames() []string {
	var names []string
	for _, in := range e.Inputs {
		names = append(names, in.Name)
	}
	return names
}

func (in Input) reader(t *table.Table, a *table.Array) (inputReader, error) {
	shape := a.Stored.Shape[1:]
	if in.isFloat() {
		shape = a.Shape
	}
	if !slices.Equal(table.LongAxes(shape), table.LongAxes(in.Shape)) {
		return nil, fmt.Errorf("each example, counted along the first axis, has shape %v, but the training data had %v", shape, in.Shape)
	}
	if !in.isFloat() {
		all, err := in.exactValues(a.Stored)
		return func(rows []int, batch *tensor.Dense) (*tensor.Dense, error) { return gather(all, rows, batch) }, err
	}
	return func(rows []int, batch *tensor.Dense) (*tensor.Dense, error) {
		batch = resized(batch, tensor.Float32, len(rows), in.Shape)
		x := batch.Float32s()
		size := len(x) / len(rows)
		return batch, t.Mappings.Read(func() error {
			for i, row := range rows {
				a.Fill(row, x[i*size:][:size])
			}
			return nil
		})
	}, nil
}

// exactValues converts a whole array, unless that would change a value.
func (in Input) exactValues(a *npy.Array) (*tensor.Dense, error) {
	shape := append([]int{a.Shape[0]}, in.Shape...)
	switch in.DType {
	case rdc.I32.String():
		return exactTensor[int32](a, shape)
	case rdc.I64.String():
		return exactTensor[int64](a, shape)
	case rdc.Bool.String():
		return truthTensor(a, shape)
	}
	return nil, fmt.Errorf("the encoding has the unknown element type %s", phrase.Quote(in.DType))
}

func exactTensor[T int32 | int64](a *npy.Array, shape []int) (*tensor.Dense, error) {
	values, err := npy.Values[T](a)
	if err != nil {
		return nil, err
	}
	return dense(values, shape...), nil
}

func truthTensor(a *npy.Array, shape []int) (*tensor.Dense, error) {
	values, err := npy.Values[uint8](a)
	if err != nil {
		return nil, err
	}
	truths := make([]bool, len(values))
	for i, value := range values {
		if value > 1 {
			return nil, fmt.Errorf("element %d is %d, but the model takes booleans: save only 0 and 1", i, value)
		}
		truths[i] = value == 1
	}
	return dense(truths, shape...), nil
}

// floatNotes says how the arrays that are read as floats were changed.
func (e *Encoding) floatNotes(t *table.Table) []string {
	var notes []string
	for i, a := range t.Arrays() {
		if i >= len(e.Inputs) || e.Inputs[i].isFloat() {
			notes = append(notes, a.Notes...)
		}
	}
	return notes
}
