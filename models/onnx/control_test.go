package onnx

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

// bodyOf is a graph with the given inputs and outputs, and nodes as for [small].
func bodyOf(t *testing.T, inputs, outputs []string, nodes ...string) []proto.Attribute {
	g := &proto.Graph{Nodes: anyShape(t, nil, nodes...).Graph.Nodes}
	for _, name := range inputs {
		g.Inputs = append(g.Inputs, proto.ValueInfo{Name: name})
	}
	for _, name := range outputs {
		g.Outputs = append(g.Outputs, proto.ValueInfo{Name: name})
	}
	return []proto.Attribute{{Name: "body", Graph: g}}
}

func TestControlFlow(t *testing.T) {
	constants := []proto.Tensor{
		proto.TensorOf("three", rdc.Array{Type: rdc.I64.Of(), Ints: []int64{3}}),
		proto.TensorOf("yes", rdc.Array{Type: rdc.Bool.Of(), Ints: []int64{1}}),
		floatTensor("ten", []float32{10}),
	}
	round := []string{"i", "go", "h"}
	doubling := []string{"Add h h next", "ReduceMax next top", "Less top ten more"}
	growing := bodyOf(t, round, []string{"go", "next"}, "Concat h x next")
	growing[0].Graph.Nodes[0].Attributes = []proto.Attribute{{Name: "axis", Int: new(int64(0))}}
	for name, c := range map[string]struct {
		node           proto.Node
		want, wantNext []float64 // for x = [1, 2] and, in the same diagram, for [3, 4]; nil if x is then frozen
		unrolled       bool
	}{
		"for": {node: proto.Node{OpType: "Loop", Inputs: []string{"three", "yes", "x"}, Outputs: []string{"last", "y"},
			Attributes: bodyOf(t, round, []string{"go", "next", "h"}, "Mul h x next")},
			want: []float64{1, 2, 1, 4, 1, 8}, wantNext: []float64{3, 4, 9, 16, 27, 64}},
		"while": {node: proto.Node{OpType: "Loop", Inputs: []string{"", "yes", "x"}, Outputs: []string{"y"},
			Attributes: bodyOf(t, round, []string{"more", "next"}, doubling...)},
			want: []float64{8, 16}, wantNext: []float64{12, 16}},
		"while that stacks": {node: proto.Node{OpType: "Loop", Inputs: []string{"", "yes", "x"}, Outputs: []string{"last", "y"},
			Attributes: bodyOf(t, round, []string{"more", "next", "top"}, doubling...)},
			want: []float64{4, 8, 16}},
		"growing": {node: proto.Node{OpType: "Loop", Inputs: []string{"three", "", "x"}, Outputs: []string{"y"}, Attributes: growing},
			want: []float64{1, 2, 1, 2, 1, 2, 1, 2}, wantNext: []float64{3, 4, 3, 4, 3, 4, 3, 4}, unrolled: true},
		"scan": {node: proto.Node{OpType: "Scan", Inputs: []string{"ten", "x"}, Outputs: []string{"last", "y"},
			Attributes: append(bodyOf(t, []string{"h", "item"}, []string{"next", "next"}, "Sub h item next"),
				proto.Attribute{Name: "num_scan_inputs", Int: new(int64(1))}, proto.Attribute{Name: "scan_input_directions", Ints: []int64{1}})},
			want: []float64{8, 7}, wantNext: []float64{6, 3}},
		"if": {node: choosing(anyShape(t, nil, "Neg x y").Graph, anyShape(t, nil, "Add x ten y").Graph),
			want: []float64{-1, -2}, wantNext: []float64{13, 14}},
	} {
		t.Run(name, func(t *testing.T) {
			model := anyShape(t, constants, "ReduceSumSquare x size", "Less size ten c")
			model.Graph.Nodes = append(model.Graph.Nodes, c.node)
			m, err := Parse(proto.Marshal(model))
			require.NoError(t, err)
			d, arrays, err := m.Diagram(map[string]rdc.Array{"x": {Type: rdc.F32.Of(2), Floats: []float64{1, 2}}})
			require.NoError(t, err)
			require.Equal(t, !c.unrolled, d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.Scan }))
			results, err := eval.Run(d, arrays...)
			require.NoError(t, err)
			require.Equal(t, c.want, results[0].Floats)

			arrays[0].Floats = []float64{3, 4}
			results, err = eval.Run(d, arrays...)
			if c.wantNext == nil {
				require.ErrorContains(t, err, "the input x is frozen")
				return
			}
			require.NoError(t, err)
			require.Equal(t, c.wantNext, results[0].Floats)
		})
	}
}
