package onnx

import (
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
)

// prune drops what no output needs, so that a model is not refused for an
// operator or an element type that plays no part in it.
func prune(g *proto.Graph) {
	needed := map[string]bool{}
	pruneNodes(g, needed)
	// An unused initialiser that rdcc can hold stays, since callers may supply it or count on its place.
	dropped := map[string]bool{}
	g.Initializers = slices.DeleteFunc(g.Initializers, func(t proto.Tensor) bool {
		_, unsupported := proto.DType(t.DataType)
		dropped[t.Name] = unsupported != nil && !needed[t.Name]
		return dropped[t.Name]
	})
	g.Inputs = slices.DeleteFunc(g.Inputs, func(in proto.ValueInfo) bool { return dropped[in.Name] })
}

// pruneNodes goes backwards through a graph, and adds the values that it reads to needed.
func pruneNodes(g *proto.Graph, needed map[string]bool) {
	for _, info := range g.Outputs {
		needed[info.Name] = true
	}
	var kept []proto.Node
	for _, n := range slices.Backward(g.Nodes) {
		if !slices.ContainsFunc(n.Outputs, func(name string) bool { return name != "" && needed[name] }) {
			continue
		}
		for _, name := range n.Inputs {
			needed[name] = true
		}
		for _, branch := range branchesOf(&n) {
			pruneNodes(branch, needed)
		}
		kept = append(kept, n)
	}
	slices.Reverse(kept)
	g.Nodes = kept
}
