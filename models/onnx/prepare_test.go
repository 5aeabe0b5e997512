package onnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

func counting(t rdc.Type) rdc.Array {
	a := rdc.NewArray(t)
	for i := range a.Floats {
		a.Floats[i] = float64(i % 7)
	}
	return a
}

func TestAPreparedModelComputesWhatItsDiagramDoes(t *testing.T) {
	// The first is large enough to stay in the file's memory, at whatever address.
	large := proto.TensorOf("large", counting(rdc.F32.Of(512, 512)))
	model := anyShape(t, []proto.Tensor{large, floatTensor("two", []float32{2})},
		"Constant bias", "MatMul x large product", "Add product bias sum", "Div sum two y")
	model.Graph.Nodes[0].Attributes = []proto.Attribute{{Name: "value", Tensor: new(proto.TensorOf("", counting(rdc.F32.Of(512))))}}
	m, err := Parse(proto.Marshal(model))
	require.NoError(t, err)
	for _, rows := range []int{1, 20} {
		x := counting(rdc.F32.Of(rows, 512))
		program, err := m.Prepare(map[string]rdc.Array{"x": x}, lower.Options{})
		require.NoError(t, err)
		input, err := x.Tensor()
		require.NoError(t, err)
		outputs, err := program.Run(input)
		require.NoError(t, err)
		got, err := rdc.ArrayOf(outputs[0])
		require.NoError(t, err)
		assert.Equal(t, outputOf(t, model, x), got.Floats)
	}
}

func TestANearestResizeRepeatsOrPicksPixels(t *testing.T) {
	x := rdc.Array{Type: rdc.F32.Of(1, 1, 2, 2), Floats: []float64{1, 2, 3, 4}}
	for scale, want := range map[float32][]float64{
		2:   {1, 1, 2, 2, 1, 1, 2, 2, 3, 3, 4, 4, 3, 3, 4, 4},
		1.5: {1, 1, 2, 1, 1, 2, 3, 3, 4},
	} {
		model := anyShape(t, []proto.Tensor{floatTensor("scales", []float32{1, 1, scale, scale}, 4)}, "Resize x roi scales y")
		model.Graph.Nodes[0].Inputs[1] = ""
		assert.Equal(t, want, outputOf(t, model, x))
	}
}
