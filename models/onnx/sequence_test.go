package onnx

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/prim"
)

func TestSequences(t *testing.T) {
	integer := func(name string, x int64) proto.Tensor {
		return proto.TensorOf(name, rdc.Array{Type: rdc.I64.Of(), Ints: []int64{x}})
	}
	constants := []proto.Tensor{integer("last", -1), integer("one", 1), integer("two", 2), integer("three", 3)}
	along := func(axis, newAxis int64) []proto.Attribute {
		return []proto.Attribute{{Name: "axis", Int: &axis}, {Name: "new_axis", Int: &newAxis}}
	}
	unbind := []proto.Attribute{{Name: "keepdims", Int: new(int64(0))}}
	round := []string{"i", "go", "list"}
	loop := []string{"SplitToSequence x one rows", "SequenceLength rows n", "SequenceEmpty none", "Loop n blank none all", "ConcatFromSequence all y"}
	for name, c := range map[string]struct {
		nodes      []string
		attributes map[int][]proto.Attribute // by the node's number
		shape      []int
		want       []float64 // for x = [[1, 2], [3, 4], [5, 6]]
		declared   *proto.Type
		isLoop     bool
		refusal    string
	}{
		"appending in a loop": {nodes: loop, attributes: map[int][]proto.Attribute{
			0: unbind, 4: along(-1, 1),
			3: bodyOf(t, round, []string{"go", "longer"}, "SequenceAt rows i row", "Neg row item", "SequenceInsert list item longer"),
		}, shape: []int{2, 3}, want: []float64{-1, -3, -5, -2, -4, -6}, isLoop: true, declared: declaring(-1, -1, -1)},
		"reading what was appended": {nodes: loop, attributes: map[int][]proto.Attribute{
			0: unbind, 4: along(0, 0),
			3: bodyOf(t, round, []string{"go", "longer"}, "SequenceLength list count", "SequenceAt rows count row", "SequenceInsert list row longer"),
		}, shape: []int{6}, want: []float64{1, 2, 3, 4, 5, 6}},
		"inserting": {
			nodes:      []string{"Neg x z", "SequenceConstruct x pair", "SequenceInsert pair z last all", "ConcatFromSequence all y"},
			attributes: map[int][]proto.Attribute{3: along(1, 0)},
			shape:      []int{3, 4}, want: []float64{-1, -2, 1, 2, -3, -4, 3, 4, -5, -6, 5, 6},
		},
		"the last":      {nodes: []string{"SplitToSequence x rows", "SequenceAt rows last y"}, shape: []int{1, 2}, want: []float64{5, 6}},
		"unequal parts": {nodes: []string{"SplitToSequence x two rows", "SequenceAt rows last y"}, refusal: "must cut 3 into equal parts"},
		"unequal types": {nodes: []string{"SequenceConstruct x three all", "SequenceAt all last y"}, refusal: "not f32[3,2] and i64[]"},
	} {
		t.Run(name, func(t *testing.T) {
			model := anyShape(t, constants, c.nodes...)
			for i, attributes := range c.attributes {
				node := &model.Graph.Nodes[i]
				node.Attributes = attributes
				if node.OpType == "Loop" {
					node.Inputs[1] = "" // it has no condition
				}
			}
			model.Graph.Outputs[0].Type = c.declared
			m, err := Parse(proto.Marshal(model))
			require.NoError(t, err)
			d, arrays, err := m.Diagram(map[string]rdc.Array{"x": {Type: rdc.F32.Of(3, 2), Floats: []float64{1, 2, 3, 4, 5, 6}}})
			if c.refusal != "" {
				require.ErrorContains(t, err, c.refusal)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, c.isLoop, d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.Scan }))
			results, err := eval.Run(d, arrays...)
			require.NoError(t, err)
			assert.Equal(t, c.shape, results[0].Type.Shape)
			assert.Equal(t, c.want, results[0].Floats)
		})
	}
}
