package onnx

import (
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
)

// prune drops what no output needs, so that a model is not refused for an
// operator or an element type that plays no part in it.
func prune(g *proto.Graph) {
	needed := map[string]bool{}
	g.PruneNodes(needed)
	// An unused initialiser that rdcc can hold stays, since callers may supply it or count on its place.
	dropped := map[string]bool{}
	g.Initializers = slices.DeleteFunc(g.Initializers, func(t proto.Tensor) bool {
		_, unsupported := proto.DType(t.DataType)
		dropped[t.Name] = unsupported != nil && !needed[t.Name]
		return dropped[t.Name]
	})
	g.Inputs = slices.DeleteFunc(g.Inputs, func(in proto.ValueInfo) bool { return dropped[in.Name] })
}
