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
		computed[n.Outputs[0]] = true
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

func rename(nodes []proto.Node, names map[string]string) {
	for _, n := range nodes {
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
	for _, port := range slices.Concat(g.Inputs, g.Outputs) {
		needed[port.Name] = true
	}
	for _, n := range slices.Backward(g.Nodes) {
		if needed[n.Outputs[0]] {
			for _, name := range n.Inputs {
				needed[name] = true
			}
		}
	}
	g.Nodes = slices.DeleteFunc(g.Nodes, func(n proto.Node) bool { return !needed[n.Outputs[0]] })
	g.Initializers = slices.DeleteFunc(g.Initializers, func(t proto.Tensor) bool { return !needed[t.Name] })
	return g
}
