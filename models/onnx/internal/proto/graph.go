package proto

import "slices"

// Graphs returns the graphs within a node. The decoder bounds their depth.
func (n *Node) Graphs() (graphs []*Graph) {
	for _, a := range n.Attributes {
		if a.Graph != nil {
			graphs = append(graphs, a.Graph)
		}
	}
	return graphs
}

// AllNodes lists a graph's nodes, each after those of the graphs within it.
func (g *Graph) AllNodes() (nodes []*Node) {
	for i := range g.Nodes {
		for _, inner := range g.Nodes[i].Graphs() {
			nodes = append(nodes, inner.AllNodes()...)
		}
		nodes = append(nodes, &g.Nodes[i])
	}
	return nodes
}

// PruneNodes drops the nodes that no output needs, within other nodes too. It goes
// backwards, and adds the values that the remaining ones read to needed.
func (g *Graph) PruneNodes(needed map[string]bool) {
	for _, info := range g.Outputs {
		needed[info.Name] = true
	}
	var kept []Node
	for _, n := range slices.Backward(g.Nodes) {
		if !slices.ContainsFunc(n.Outputs, func(name string) bool { return name != "" && needed[name] }) {
			continue
		}
		for _, name := range n.Inputs {
			needed[name] = true
		}
		for _, inner := range n.Graphs() {
			inner.PruneNodes(needed)
		}
		kept = append(kept, n)
	}
	slices.Reverse(kept)
	g.Nodes = kept
}
