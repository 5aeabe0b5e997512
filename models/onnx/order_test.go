package onnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

func TestTopKCumProdAndDet(t *testing.T) {
	x := rdc.Array{Type: rdc.F32.Of(2, 2), Floats: []float64{3, 5, 4, 2}}
	run := func(opset int64, node proto.Node, attributes map[string]int64) ([]float64, error) {
		for name, n := range attributes {
			node.Attributes = append(node.Attributes, proto.Attribute{Name: name, Type: proto.IntAttribute, Int: &n})
		}
		shape := &proto.Shape{Dims: []proto.Dim{{Value: new(int64(2))}, {Value: new(int64(2))}}}
		g := &proto.Graph{
			Nodes:        []proto.Node{node},
			Initializers: []proto.Tensor{proto.TensorOf("one", rdc.Array{Type: rdc.I64.Of(1), Ints: []int64{1}})},
			Inputs:       []proto.ValueInfo{{Name: "x", Type: &proto.Type{Tensor: &proto.TensorType{DataType: proto.DataType(rdc.F32), Shape: shape}}}},
		}
		for _, name := range node.Outputs {
			g.Outputs = append(g.Outputs, proto.ValueInfo{Name: name})
		}
		m, err := Parse(proto.Marshal(&proto.Model{Graph: g, Opsets: []proto.Opset{{Version: opset}}}))
		require.NoError(t, err)
		d, inputs, err := m.Diagram(map[string]rdc.Array{"x": x})
		if err != nil {
			return nil, err
		}
		outputs, err := eval.Run(d, inputs...)
		var all []float64
		for _, a := range outputs {
			all = append(all, a.Floats...)
			for _, n := range a.Ints {
				all = append(all, float64(n))
			}
		}
		return all, err
	}
	topK := proto.Node{OpType: "TopK", Inputs: []string{"x", "one"}, Outputs: []string{"values", "indices"}}
	oldTopK := proto.Node{OpType: "TopK", Inputs: []string{"x"}, Outputs: topK.Outputs}
	cumProd := proto.Node{OpType: "CumProd", Inputs: []string{"x", "one"}, Outputs: []string{"y"}}
	for _, c := range []struct {
		opset      int64
		node       proto.Node
		attributes map[string]int64
		want       []float64
	}{
		{11, topK, nil, []float64{5, 4, 1, 0}},
		{11, topK, map[string]int64{"largest": 0, "axis": 0, "sorted": 0}, []float64{3, 2, 0, 1}},
		{9, oldTopK, map[string]int64{"k": 2}, []float64{5, 3, 4, 2, 1, 0, 0, 1}},
		{26, cumProd, nil, []float64{3, 15, 4, 8}},
		{26, cumProd, map[string]int64{"exclusive": 1, "reverse": 1}, []float64{5, 1, 2, 1}},
		{11, proto.Node{OpType: "Det", Inputs: []string{"x"}, Outputs: []string{"y"}}, nil, []float64{-14}},
	} {
		got, err := run(c.opset, c.node, c.attributes)
		require.NoError(t, err)
		assert.InDeltaSlice(t, c.want, got, 1e-12, "%s %v", c.node.OpType, c.attributes)
	}
	_, err := run(9, oldTopK, map[string]int64{"k": 3})
	assert.ErrorContains(t, err, "k is 3, but the axis has 2 elements")
}
