package onnx

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
)

// maxUntied bounds the elements that untie adds, since a copy takes only a few bytes to ask for.
const maxUntied = 1 << 27

// untier gives float initialisers copies under other names.
type untier struct {
	*Model
	tensors map[string]proto.Tensor
	room    int
}

// untie undoes an exporter's sharing of weights that merely start out equal, such
// as a new normalisation's scale and variance. PyTorch's older exporter leaves an
// Identity with the lost name; its newer one leaves no trace.
func (m *Model) untie() {
	g, u := m.source.Graph, untier{m, map[string]proto.Tensor{}, maxUntied}
	for _, t := range g.Initializers {
		if m.initializers[t.Name].floats() > 0 {
			u.tensors[t.Name] = t
		}
	}
	for _, info := range g.Inputs {
		delete(u.tensors, info.Name) // the caller may replace it
	}
	g.Nodes = slices.DeleteFunc(g.Nodes, func(n proto.Node) bool {
		return n.OpType == "Identity" && len(n.Inputs) == 1 && len(n.Outputs) == 1 && u.duplicate(n.Inputs[0], n.Outputs[0])
	})
	makers := map[string]*proto.Node{}
	for _, in := range m.inputs {
		makers[in.Name] = &proto.Node{}
	}
	for _, n := range g.AllNodes() {
		for _, name := range n.Outputs {
			makers[name] = n
		}
	}
	names, owners := map[[2]string]string{}, map[string]int{}
	for k, n := range g.Nodes {
		for i, name := range n.Inputs {
			if _, ok := u.tensors[name]; !ok {
				continue
			}
			use := [2]string{name, u.owner(k, i, makers)}
			if names[use] == "" {
				names[use] = name
				owners[name]++
				if own := fmt.Sprintf("%s#%d", name, owners[name]); owners[name] > 1 && makers[own] == nil && u.duplicate(name, own) {
					names[use] = own
				}
			}
			n.Inputs[i] = names[use]
		}
	}
}

func (u *untier) duplicate(from, to string) bool {
	t, ok := u.tensors[from]
	a := u.initializers[from]
	if _, exists := u.initializers[to]; !ok || exists || to == "" || a.floats() > u.room {
		return false
	}
	t.Name, u.room = to, u.room-a.floats()
	u.source.Graph.Initializers, u.initializers[to] = append(u.source.Graph.Initializers, t), a
	return true
}

// owner says whose an input of a node is. A bias belongs to its weight, and an
// untrained part of a normalisation to its place. All other uses are alike.
func (u *untier) owner(node, input int, makers map[string]*proto.Node) string {
	n := &u.source.Graph.Nodes[node]
	var layer *proto.Node
	switch {
	case strings.HasSuffix(n.OpType, "Normalization") && input > 0 && isUniform(u.initializers[n.Inputs[input]].array().Floats):
		return fmt.Sprint("place ", node, input)
	case input == 2 && slices.Contains([]string{"Gemm", "Conv", "ConvTranspose"}, n.OpType):
		layer = n
	case n.OpType == "Add" && len(n.Inputs) == 2:
		if maker := makers[n.Inputs[1-input]]; maker != nil && maker.OpType == "MatMul" && len(maker.Inputs) == 2 {
			layer = maker
		}
	}
	if layer == nil || u.initializers[layer.Inputs[1]].floats() == 0 {
		return ""
	}
	return "weight " + layer.Inputs[1]
}
