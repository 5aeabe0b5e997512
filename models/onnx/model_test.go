package onnx

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

// small writes a model from x, which is f32[2,2], to y. A node reads "Operator inputs output".
func small(initializers []proto.Tensor, nodes ...string) []byte {
	two := int64(2)
	x := &proto.TensorType{DataType: proto.DataType(rdc.F32), Shape: &proto.Shape{Dims: []proto.Dim{{Value: &two}, {Value: &two}}}}
	g := &proto.Graph{Initializers: initializers, Inputs: []proto.ValueInfo{{Name: "x", Type: &proto.Type{Tensor: x}}}, Outputs: []proto.ValueInfo{{Name: "y"}}}
	for _, node := range nodes {
		words := strings.Fields(node)
		g.Nodes = append(g.Nodes, proto.Node{OpType: words[0], Inputs: words[1 : len(words)-1], Outputs: words[len(words)-1:]})
	}
	return proto.Marshal(&proto.Model{Graph: g, Opsets: []proto.Opset{{Version: 20}}})
}

func floatTensor(name string, values []float32, dims ...int64) proto.Tensor {
	return proto.Tensor{Name: name, DataType: proto.DataType(rdc.F32), Dims: dims, Floats: values}
}

func TestBadFilesAreRefused(t *testing.T) {
	root := t.TempDir()
	path := filepath.Join(root, "inner", "m.onnx")
	require.NoError(t, os.Mkdir(filepath.Dir(path), 0o700))
	require.NoError(t, os.WriteFile(filepath.Join(root, "outside"), make([]byte, 8), 0o600))
	at := func(location string, length int64) []byte {
		w := floatTensor("w", nil, length)
		w.Location, w.External = 1, []proto.KeyValue{{Key: "location", Value: location}}
		return small([]proto.Tensor{w}, "Add x w y")
	}
	w, sound := floatTensor("w", []float32{1, 2}, 2), small(nil, "Relu x y")
	for _, c := range []struct {
		file []byte
		want string
	}{
		{nil, "no graph"},
		{sound[:len(sound)/2], "damaged"},
		{at("../outside", 2), "within the model's folder"},
		{at(filepath.Join(root, "outside"), 2), "within the model's folder"},
		{at("m.onnx", 1<<20), "too short"},
		{small([]proto.Tensor{floatTensor("w", nil, 1<<28)}, "Add x w y"), "holds 0"},
		{small([]proto.Tensor{w, w}, "Add x w y"), "two values are named w"},
		{small(nil, "Relu x y", "Relu y x"), "two values are named x"},
		{small(nil, "Relu y z", "Relu z y"), "needs y, which nothing before it makes"},
		{small(nil, "StringSplit x z", "SequenceMap z y"), "not supported: SequenceMap, StringSplit"},
	} {
		require.NoError(t, os.WriteFile(path, c.file, 0o600))
		_, err := Load(path)
		require.ErrorContains(t, err, c.want)
	}
}

// outputOf interprets a model, whose input is x.
func outputOf(t *testing.T, model *proto.Model, x rdc.Array) []float64 {
	m, err := Parse(proto.Marshal(model))
	require.NoError(t, err)
	d, arrays, err := m.Diagram(map[string]rdc.Array{"x": x})
	require.NoError(t, err)
	arrays, err = eval.Run(d, arrays...)
	require.NoError(t, err)
	return arrays[0].Floats
}

// anyShape is [small] for an x of any shape.
func anyShape(t *testing.T, initializers []proto.Tensor, nodes ...string) *proto.Model {
	model := new(proto.Model)
	require.NoError(t, proto.Unmarshal(small(initializers, nodes...), model))
	model.Graph.Inputs[0].Type.Tensor.Shape = nil
	return model
}

func TestSoftmaxHasTheMeaningOfItsOpset(t *testing.T) {
	for opset, want := range map[int64]float64{11: 0.25, 12: 0.25, 13: 0.5} {
		model := anyShape(t, nil, "Softmax x y")
		model.Opsets[0].Version = opset
		require.Equal(t, []float64{want, want, want, want}, outputOf(t, model, rdc.NewArray(rdc.F32.Of(1, 2, 2))), opset)
	}
}

// choosing makes y by one of two graphs, according to the value named c.
func choosing(then, otherwise *proto.Graph) proto.Node {
	then.Inputs, otherwise.Inputs = nil, nil
	branches := []proto.Attribute{{Name: "then_branch", Graph: then}, {Name: "else_branch", Graph: otherwise}}
	return proto.Node{OpType: "If", Inputs: []string{"c"}, Outputs: []string{"y"}, Attributes: branches}
}

func TestOnlyTheBranchThatIsTakenIsBuilt(t *testing.T) {
	one := proto.TensorOf("one", rdc.Array{Type: rdc.I64.Of(), Ints: []int64{1}})
	model := anyShape(t, []proto.Tensor{one}, "Shape x shape", "Gather shape one width", "Equal width one c")
	narrow := anyShape(t, []proto.Tensor{floatTensor("w", []float32{2, 3}, 1, 2)}, "MatMul x w y")
	model.Graph.Nodes = append(model.Graph.Nodes, choosing(narrow.Graph, anyShape(t, nil, "Neg x y").Graph))
	require.Equal(t, []float64{10, 15}, outputOf(t, model, rdc.Array{Type: rdc.F32.Of(1, 1), Floats: []float64{5}}))
	require.Equal(t, []float64{-5, -6}, outputOf(t, model, rdc.Array{Type: rdc.F32.Of(1, 2), Floats: []float64{5, 6}}))

	m, err := Parse(proto.Marshal(model))
	require.NoError(t, err)
	network, err := models.New(m.Network(), rdc.F32.Of(1), models.Options{})
	require.NoError(t, err)
	require.True(t, network.Variables()[0].Trainable)

	for range 40 {
		model.Graph = &proto.Graph{Nodes: []proto.Node{choosing(model.Graph, new(proto.Graph))}}
	}
	_, err = Parse(proto.Marshal(model))
	require.ErrorContains(t, err, "nested too deeply")
}

func TestOnlyWeightsAreTrained(t *testing.T) {
	m, err := Parse(small([]proto.Tensor{
		floatTensor("w", []float32{1, 2, 3, 4}, 2, 2), floatTensor("ones", []float32{1, 1}, 2), floatTensor("zeros", []float32{0, 0}, 2),
		floatTensor("scale", []float32{3}, 1), floatTensor("keep", []float32{1, 0}, 2), floatTensor("forbid", []float32{0, -1e9}, 2),
		floatTensor("spread", []float32{2, 3}, 2), floatTensor("shift", []float32{2, 3}, 2),
	}, "Identity w twin", "Div x spread a", "MatMul a w b", "MatMul b twin c", "BatchNormalization c ones zeros zeros ones d",
		"Mul d scale e", "Mul e keep f", "Add f forbid g", "Add g shift y"))
	require.NoError(t, err)
	model, err := models.New(m.Network(), rdc.F32.Of(2), models.Options{})
	require.NoError(t, err)
	trained := map[string]bool{}
	for _, v := range model.Variables() {
		trained[v.Name] = v.Trainable
	}
	require.Equal(t, map[string]bool{"w": true, "twin": true, "ones": true, "zeros": true, "shift": true, "ones#2": false, "zeros#2": false}, trained)
}

func TestAGroupNormsPlaceholdersAreNotTrained(t *testing.T) {
	shape := proto.TensorOf("shape", rdc.Array{Type: rdc.I64.Of(3), Ints: []int64{0, 1, 2}})
	m, err := Parse(small([]proto.Tensor{shape, floatTensor("one", []float32{1}, 1), floatTensor("zero", []float32{0}, 1)},
		"Reshape x shape groups", "InstanceNormalization groups one zero y"))
	require.NoError(t, err)
	model, err := models.New(m.Network(), rdc.F32.Of(2), models.Options{})
	require.NoError(t, err)
	require.Empty(t, model.Variables())
}

func TestATokenCopiedForEachRowIsOneWeight(t *testing.T) {
	for want, token := range map[string][]float32{"f32[1,2]": {2, 3, 2, 3}, "f32[2,2]": {2, 3, 4, 5}} {
		source := new(proto.Model)
		require.NoError(t, proto.Unmarshal(small([]proto.Tensor{floatTensor("token", token, 2, 2)}, "Concat token x y"), source))
		source.Graph.Nodes[0].Attributes = []proto.Attribute{{Name: "axis", Int: new(int64(1))}}
		x := rdc.Array{Type: rdc.F32.Of(2, 2), Floats: []float64{6, 7, 8, 9}}
		require.Equal(t, []float64{2, 3, 6, 7, float64(token[2]), float64(token[3]), 8, 9}, outputOf(t, source, x))
		m, err := Parse(proto.Marshal(source))
		require.NoError(t, err)
		model, err := models.New(m.Network(), rdc.F32.Of(2), models.Options{})
		require.NoError(t, err)
		require.Equal(t, want, model.Variables()[0].Type.String())
	}
}

func TestAFixedBatchStretchesOnlyIfRowsAreIndependent(t *testing.T) {
	stretches := func(m *Model, err error) bool {
		require.NoError(t, err)
		_, err = m.atBatch(withRows([]rdc.Type{m.inputs[0].DType.Of(m.inputs[0].Shape...)}, 7), ops.Evaluating)
		require.NoError(t, err)
		return m.batching.general
	}
	paths, _ := filepath.Glob("testdata/*-fixed*.onnx")
	require.NotEmpty(t, paths)
	for _, path := range paths {
		require.True(t, stretches(Load(path)), path)
	}
	zeros := []proto.Tensor{floatTensor("w", make([]float32, 4), 2, 2)}
	require.False(t, stretches(Parse(small(zeros, "ReduceMean x mean", "Sub x mean a", "MatMul a w y"))))
}

func TestTheManualListsEveryOperator(t *testing.T) {
	const path, header = "../../docs/onnx.md", "| | operators |\n| --- | --- |\n"
	table, names := header, ops.Names()
	for len(names) > 0 {
		letter := names[0][:1]
		rest := slices.DeleteFunc(slices.Clone(names), func(name string) bool { return name[:1] == letter })
		table += "| " + letter + " | " + strings.Join(names[:len(names)-len(rest)], ", ") + " |\n"
		names = rest
	}
	manual, err := os.ReadFile(path)
	require.NoError(t, err)
	require.True(t, strings.Contains(string(manual), table+"\n"), "the table in %s should be:\n%s", path, table)
}

func FuzzImport(f *testing.F) {
	paths, _ := filepath.Glob("testdata/*-script-dynamic.onnx")
	for _, path := range paths {
		data, err := os.ReadFile(path)
		require.NoError(f, err)
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		m, err := Parse(data)
		if err != nil {
			return
		}
		_, err = Parse(m.Outline(nil))
		require.NoError(t, err)
		if example, err := m.Example(); err == nil {
			if _, err = models.New(m.Network(), example, models.Options{}); err != nil {
				require.NotContains(t, err.Error(), "runtime error")
			}
		}
	})
}
