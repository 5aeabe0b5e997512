package export

import (
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// outputs gives the results their ports' names. Only an input, an initialiser or a
// repeated result needs an Identity for that.
func (w *writer) outputs(results []tensor, ports []rdc.Port) {
	computed, names := map[string]bool{}, map[string]string{}
	for _, n := range w.Nodes {
		for _, name := range n.Outputs {
			computed[name] = true
		}
	}
	for i, t := range results {
		if computed[t.name] && names[t.name] == "" {
			names[t.name] = ports[i].Name
		} else {
			w.Nodes = append(w.Nodes, proto.Node{OpType: "Identity", Inputs: []string{t.name}, Outputs: []string{ports[i].Name}})
		}
		w.Outputs = append(w.Outputs, valueInfo(ports[i]))
	}
	rename(w.Nodes, names)
}

// rename replaces names in the nodes, and in the graphs within them.
func rename(nodes []proto.Node, names map[string]string) {
	for _, n := range nodes {
		for _, g := range n.Graphs() {
			rename(g.Nodes, names)
		}
		for _, list := range [][]string{n.Inputs, n.Outputs} {
			for i, name := range list {
				if next, ok := names[name]; ok {
					list[i] = next
				}
			}
		}
	}
}

// prune drops the nodes and initialisers that no port needs.
func prune(g *proto.Graph) *proto.Graph {
	needed := map[string]bool{}
	for _, port := range g.Inputs {
		needed[port.Name] = true
	}
	g.PruneNodes(needed)
	g.Initializers = slices.DeleteFunc(g.Initializers, func(t proto.Tensor) bool { return !needed[t.Name] })
	return g
}
