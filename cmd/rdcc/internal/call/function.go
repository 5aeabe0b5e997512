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

// Native takes a batch x to y, as the model does when it predicts.
func Native(m *models.Model) *Function {
	example := m.Input()
	x := onnx.Input{Name: "x", DType: example.DType, Shape: append([]int{-1}, example.Shape...), Symbols: make([]string, 1+example.Rank())}
	x.Symbols[0] = "batch"
	f := &Function{inputs: []onnx.Input{x}, fixed: map[string]bool{}}
	for _, v := range m.Variables() {
		f.fixed[v.Name] = !v.Trainable
	}
	f.dtypeOf = func(name string) (rdc.DType, bool) { return x.DType, name == x.Name }
	// atBatch returns the model's diagram, and the variables that follow x among its inputs.
	atBatch := func(t rdc.Type) (*rdc.Diagram, []*tensor.Dense, error) {
		if t.Rank() == 0 || !slices.Equal(t.Shape[1:], example.Shape) {
			return nil, nil, fmt.Errorf("the input x must be %v, not %v", x, t)
		} else if t.Shape[0] == 0 {
			return nil, nil, fmt.Errorf("the input x is %v, a batch without examples", t)
		}
		return opened(m, t.Shape[0])
	}
	f.instance = func(inputs map[string]rdc.Array) (*rdc.Diagram, []rdc.Array, error) {
		d, variables, err := atBatch(inputs[x.Name].Type)
		if err != nil {
			return nil, nil, err
		}
		arrays, err := convertAll(variables, rdc.ArrayOf)
		return d, append([]rdc.Array{inputs[x.Name]}, arrays...), err
	}
	f.prepare = func(inputs map[string]rdc.Array, options lower.Options) (*runtime.Prepared, error) {
		d, variables, err := atBatch(inputs[x.Name].Type)
		if err != nil {
			return nil, err
		}
		return lower.Prepare(d, variables, options)
	}
	return f
}

func opened(m *models.Model, batch int) (*rdc.Diagram, []*tensor.Dense, error) {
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
	for _, port := range d.Inputs()[1:] {
		variables = append(variables, byName[port.Name])
	}
	return d, variables, nil
}
