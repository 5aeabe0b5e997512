package onnx

import "github.com/rdcc/rdcc/models/onnx/internal/proto"

// branchesOf returns the graphs within a node. The decoder bounds their depth.
func branchesOf(n *proto.Node) (branches []*proto.Graph) {
	for _, a := range n.Attributes {
		if a.Graph != nil {
			branches = append(branches, a.Graph)
		}
	}
	return branches
}

// nodesOf lists a graph's nodes, each after those of its branches.
func nodesOf(g *proto.Graph) (nodes []*proto.Node) {
	for i := range g.Nodes {
		for _, branch := range branchesOf(&g.Nodes[i]) {
			nodes = append(nodes, nodesOf(branch)...)
		}
		nodes = append(nodes, &g.Nodes[i])
	}
	return nodes
}

// hoistInitializers moves the branches' initialisers to the graph itself.
func hoistInitializers(g *proto.Graph) {
	for _, n := range nodesOf(g) {
		for _, branch := range branchesOf(n) {
			g.Initializers = append(g.Initializers, branch.Initializers...)
			g.SparseInitializers = append(g.SparseInitializers, branch.SparseInitializers...)
			branch.Initializers, branch.SparseInitializers = nil, nil
		}
	}
}
