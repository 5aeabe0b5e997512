package call

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
)

// Function is a model with named inputs and outputs. [Native] and [ONNX] make one.
type Function struct {
	inputs   []onnx.Input
	dtypeOf  func(name string) (rdc.DType, bool)
	instance func(inputs map[string]rdc.Array) (*rdc.Diagram, []rdc.Array, error)
	fixed    map[string]bool // variables that are not parameters
}

// ONNX has the model's own inputs and outputs. Its parameters are the float initialisers.
func ONNX(m *onnx.Model) *Function {
	return &Function{inputs: m.Inputs(), dtypeOf: m.InputType, instance: m.Diagram}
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
	f.instance = func(inputs map[string]rdc.Array) (*rdc.Diagram, []rdc.Array, error) {
		batch := inputs[x.Name]
		if t := batch.Type; t.Rank() == 0 || !slices.Equal(t.Shape[1:], example.Shape) {
			return nil, nil, fmt.Errorf("the input x must be %v, not %v", x, t)
		} else if t.Shape[0] == 0 {
			return nil, nil, fmt.Errorf("the input x is %v, a batch without examples", t)
		}
		return atBatch(m, batch)
	}
	return f
}

// atBatch returns the model's diagram with an array for each input.
func atBatch(m *models.Model, x rdc.Array) (*rdc.Diagram, []rdc.Array, error) {
	d, err := m.Diagram(x.Type.Shape[0])
	if err == nil {
		d, err = d.Open()
	}
	if err != nil {
		return nil, nil, err
	}
	variables := map[string]rdc.Array{}
	for _, v := range m.Variables() {
		if variables[v.Name], err = rdc.ArrayOf(v.Value); err != nil {
			return nil, nil, err
		}
	}
	arrays := []rdc.Array{x}
	for _, port := range d.Inputs()[1:] {
		arrays = append(arrays, variables[port.Name])
	}
	return d, arrays, nil
}
