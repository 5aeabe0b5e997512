package call

import (
	"fmt"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Function is a model with named inputs and outputs. [Native] and [ONNX] make one.
type Function struct {
	inputs   []onnx.Input
	dtypeOf  func(name string) (rdc.DType, bool)
	instance func(inputs map[string]rdc.Array) (*rdc.Diagram, []rdc.Array, error)
	// prepare compiles for prediction. The program takes the inputs alone.
	prepare func(inputs map[string]rdc.Array, options lower.Options) (*runtime.Prepared, error)
	notes   func(outputs []rdc.Type) []string // or nil
	fixed   map[string]bool                   // variables that are not parameters
}

// ONNX has the model's own inputs and outputs. Its parameters are the float initialisers.
func ONNX(m *onnx.Model) *Function {
	return &Function{inputs: m.Inputs(), dtypeOf: m.InputType, instance: m.Diagram, prepare: m.Prepare, notes: m.Notes}
}

// Native takes a batch of each input to y, as the model does when it predicts.
func Native(m *models.Model) *Function {
	f := &Function{fixed: map[string]bool{}}
	dtypes := map[string]rdc.DType{}
	for _, p := range m.Inputs() {
		symbols := make([]string, 1+p.Type.Rank())
		symbols[0] = "batch"
		f.inputs = append(f.inputs, onnx.Input{Name: p.Name, DType: p.Type.DType, Shape: append([]int{-1}, p.Type.Shape...), Symbols: symbols})
		dtypes[p.Name] = p.Type.DType
	}
	for _, v := range m.Variables() {
		f.fixed[v.Name] = !v.Trainable
	}
	f.dtypeOf = func(name string) (rdc.DType, bool) {
		dtype, ok := dtypes[name]
		return dtype, ok
	}
	f.instance = func(inputs map[string]rdc.Array) (*rdc.Diagram, []rdc.Array, error) {
		d, variables, err := f.opened(m, inputs)
		if err != nil {
			return nil, nil, err
		}
		var batch []rdc.Array
		for _, x := range f.inputs {
			batch = append(batch, inputs[x.Name])
		}
		arrays, err := convertAll(variables, rdc.ArrayOf)
		return d, append(batch, arrays...), err
	}
	f.prepare = func(inputs map[string]rdc.Array, options lower.Options) (*runtime.Prepared, error) {
		d, variables, err := f.opened(m, inputs)
		if err != nil {
			return nil, err
		}
		return lower.Prepare(d, variables, options)
	}
	return f
}

// rowsOf checks that there is a batch of each input, and returns their common size.
func (f *Function) rowsOf(inputs map[string]rdc.Array) (int, error) {
	rows := 0
	for i, x := range f.inputs {
		t := inputs[x.Name].Type
		switch {
		case t.Rank() == 0 || !slices.Equal(t.Shape[1:], x.Shape[1:]):
			return 0, fmt.Errorf("the input %s must be %v, not %v", x.Name, x, t)
		case t.Shape[0] == 0:
			return 0, fmt.Errorf("the input %s is %v, a batch without examples", x.Name, t)
		case i > 0 && t.Shape[0] != rows:
			return 0, fmt.Errorf("the input %s is %v, but %s has %d rows", x.Name, t, f.inputs[0].Name, rows)
		}
		rows = t.Shape[0]
	}
	return rows, nil
}

// opened returns the model's diagram for a batch, and the variables that follow that among its inputs.
func (f *Function) opened(m *models.Model, inputs map[string]rdc.Array) (*rdc.Diagram, []*tensor.Dense, error) {
	batch, err := f.rowsOf(inputs)
	if err != nil {
		return nil, nil, err
	}
	d, err := m.Diagram(batch)
	if err == nil {
		d, err = d.Open()
	}
	if err != nil {
		return nil, nil, err
	}
	byName := map[string]*tensor.Dense{}
	for _, v := range m.Variables() {
		byName[v.Name] = v.Value
	}
	var variables []*tensor.Dense
	for _, port := range d.Inputs()[len(f.inputs):] {
		variables = append(variables, byName[port.Name])
	}
	return d, variables, nil
}
