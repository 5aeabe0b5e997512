package onnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func integers(values ...int64) rdc.Array {
	return rdc.Array{Type: rdc.I64.Of(len(values)), Ints: values}
}

// withInteger adds an input n, which is an i64[1].
func withInteger(model *proto.Model) *proto.Model {
	n := &proto.Type{Tensor: &proto.TensorType{DataType: proto.DataType(rdc.I64)}}
	model.Graph.Inputs = append(model.Graph.Inputs, proto.ValueInfo{Name: "n", Type: n})
	return model
}

func runCompiled(d *rdc.Diagram, arrays ...rdc.Array) ([]rdc.Array, error) {
	program, err := lower.Compile(d, lower.Options{})
	if err != nil {
		return nil, err
	}
	tensors := make([]*tensor.Dense, len(arrays))
	for i, a := range arrays {
		if tensors[i], err = a.Tensor(); err != nil {
			return nil, err
		}
	}
	if tensors, err = program.Run(tensors...); err != nil {
		return nil, err
	}
	y, err := rdc.ArrayOf(tensors[0])
	return []rdc.Array{y}, err
}

func TestAFrozenInputGivesTheRightResultOrIsNamed(t *testing.T) {
	three := proto.TensorOf("three", integers(3))
	branching := withInteger(anyShape(t, []proto.Tensor{three}, "Less n three c"))
	// The branches differ in shape, so the choice cannot be left to the run.
	branching.Graph.Nodes = append(branching.Graph.Nodes, choosing(anyShape(t, nil, "Neg x y").Graph, anyShape(t, nil, "ReduceMax x y").Graph))
	slicing := withInteger(anyShape(t, []proto.Tensor{three}, "Slice x n three y"))
	x := rdc.Array{Type: rdc.F32.Of(3), Floats: []float64{4, 5, 6}}
	for _, c := range []struct {
		model *proto.Model
		alike int64 // a value of n that decides as 1 does
		want  []float64
	}{
		{branching, 2, []float64{-4, -5, -6}},
		{slicing, 1, []float64{5, 6}},
	} {
		m, err := Parse(proto.Marshal(c.model))
		require.NoError(t, err)
		d, _, err := m.Diagram(map[string]rdc.Array{"x": x, "n": integers(1)})
		require.NoError(t, err)
		for _, run := range []func(*rdc.Diagram, ...rdc.Array) ([]rdc.Array, error){eval.Run, runCompiled} {
			got, err := run(d, x, integers(c.alike))
			require.NoError(t, err)
			assert.Equal(t, c.want, got[0].Floats)
			_, err = run(d, x, integers(7))
			assert.ErrorContains(t, err, "the input n (which was 1) is frozen")
		}

		file, err := Export(d, ExportOptions{})
		require.NoError(t, err)
		exported, err := Parse(file)
		require.NoError(t, err)
		again, _, err := exported.Diagram(map[string]rdc.Array{"x": x, "n": integers(1)})
		require.NoError(t, err)
		_, err = eval.Run(again, x, integers(7))
		assert.ErrorContains(t, err, "out of range", "an export keeps the check")
	}
}

func TestLengthsAreComputedInFloat32(t *testing.T) {
	scales := floatTensor("scales", []float32{1.3, 0.7}, 2)
	direct := anyShape(t, []proto.Tensor{scales}, "Resize x roi scales y")
	direct.Graph.Nodes[0].Inputs[1] = ""
	spelled := anyShape(t, []proto.Tensor{scales},
		"Shape x shape", "CastLike shape x lengths", "Mul lengths scales scaled", "Floor scaled whole", "ConstantOfShape whole y")
	for _, model := range []*proto.Model{direct, spelled} {
		assert.Len(t, outputOf(t, model, rdc.NewArray(rdc.F32.Of(10, 10))), 13*7)
	}
}

func TestSpaceToDepthUndoesDepthToSpaceInEachMode(t *testing.T) {
	x := rdc.NewArray(rdc.F32.Of(1, 8, 1, 2))
	for i := range x.Floats {
		x.Floats[i] = float64(i)
	}
	for _, mode := range []string{"DCR", "CRD"} {
		model := anyShape(t, nil, "DepthToSpace x wide", "SpaceToDepth wide y")
		for i := range model.Graph.Nodes {
			model.Graph.Nodes[i].Attributes = []proto.Attribute{{Name: "blocksize", Int: new(int64(2))}, {Name: "mode", String: mode}}
		}
		assert.Equal(t, x.Floats, outputOf(t, model, x), mode)
	}
}

// declaring returns a float32 type. A length of -1 is the symbol "?".
func declaring(lengths ...int64) *proto.Type {
	shape := new(proto.Shape)
	for _, length := range lengths {
		if length < 0 {
			shape.Dims = append(shape.Dims, proto.Dim{Symbol: "?"})
		} else {
			shape.Dims = append(shape.Dims, proto.Dim{Value: &length})
		}
	}
	return &proto.Type{Tensor: &proto.TensorType{DataType: proto.DataType(rdc.F32), Shape: shape}}
}

func TestDeclaredShapesAreChecked(t *testing.T) {
	for name, c := range map[string]struct {
		input, output *proto.Type
		refused       bool
		notes         int
	}{
		"one symbol for two lengths":   {input: declaring(-1, -1), output: declaring(-1, -1)},
		"the batch that was traced":    {input: declaring(-1, 3), output: declaring(1, 3), notes: 1},
		"an empty shape":               {input: declaring(2, 3), output: declaring(), notes: 1},
		"another length":               {input: declaring(2, 3), output: declaring(2, 4), refused: true},
		"another length, in any batch": {input: declaring(-1, 3), output: declaring(-1, 4), refused: true},
		"another rank":                 {input: declaring(2, 3), output: declaring(6), refused: true},
	} {
		model := anyShape(t, nil, "Relu x y")
		model.Graph.Inputs[0].Type, model.Graph.Outputs[0].Type = c.input, c.output
		m, err := Parse(proto.Marshal(model))
		require.NoError(t, err, name)
		d, _, err := m.Diagram(map[string]rdc.Array{"x": rdc.NewArray(rdc.F32.Of(2, 3))})
		if c.refused {
			assert.ErrorContains(t, err, "its operators give f32[2,3]", name)
			continue
		}
		require.NoError(t, err, name)
		assert.Len(t, m.Notes(outputTypes(d)), c.notes, name)
	}
}

func TestWhatNoOutputNeedsIsIgnored(t *testing.T) {
	const float16 = 10
	half := proto.Tensor{Name: "half", DataType: float16, Raw: []byte{0, 0}}
	model := anyShape(t, []proto.Tensor{half}, "NonZero x where", "Add where half unused", "Neg x y")
	assert.Equal(t, []float64{-2}, outputOf(t, model, rdc.Array{Type: rdc.F32.Of(1), Floats: []float64{2}}))
}
