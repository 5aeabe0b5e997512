package onnx

import (
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// unexpand undoes an exporter's copying of a weight, such as a class token, for
// each row of a fixed batch. Trained apart, the copies would make a row's
// prediction depend on its place in the batch.
func (m *Model) unexpand() {
	if len(m.inputs) != 1 || len(m.inputs[0].Shape) == 0 || m.inputs[0].Shape[0] < 2 {
		return
	}
	g, taken := m.source.Graph, map[string]bool{}
	for _, info := range slices.Concat(g.Inputs, g.Outputs) {
		taken[info.Name] = true
	}
	uses := map[string][]*string{}
	for _, n := range g.AllNodes() {
		for i, name := range n.Inputs {
			uses[name] = append(uses[name], &n.Inputs[i])
		}
		for _, name := range n.Outputs {
			taken[name] = true
		}
		for _, branch := range n.Graphs() {
			for i, info := range branch.Outputs {
				uses[info.Name] = append(uses[info.Name], &branch.Outputs[i].Name)
			}
		}
	}
	isFree := func(name string) bool { _, exists := m.initializers[name]; return !exists && !taken[name] }
	joined := m.joinedToRows()
	var expansions []proto.Node
	for i, t := range g.Initializers {
		shapeName, rowsName := t.Name+"#shape", t.Name+"#rows"
		if !joined[t.Name] || taken[t.Name] || !isFree(shapeName) || !isFree(rowsName) {
			continue
		}
		row, repeats := repeatedRow(m.initializers[t.Name].array(), m.inputs[0].Shape[0])
		if !repeats {
			continue
		}
		shape := rdc.Array{Type: rdc.I64.Of(len(t.Dims)), Ints: t.Dims}
		m.initializers[t.Name] = initializerOf(t.Name, row)
		m.initializers[shapeName] = initializerOf(shapeName, shape)
		g.Initializers[i] = m.initializers[t.Name].source
		g.Initializers = append(g.Initializers, m.initializers[shapeName].source)
		for _, use := range uses[t.Name] {
			*use = rowsName
		}
		expansions = append(expansions, proto.Node{OpType: "Expand", Inputs: []string{t.Name, shapeName}, Outputs: []string{rowsName}})
	}
	g.Nodes = append(expansions, g.Nodes...)
}

// joinedToRows finds the values that are concatenated with something computed from the input.
func (m *Model) joinedToRows() map[string]bool {
	joined, computed := map[string]bool{}, map[string]bool{m.inputs[0].Name: true}
	for _, n := range m.source.Graph.AllNodes() {
		if !slices.ContainsFunc(n.Inputs, func(name string) bool { return computed[name] }) {
			continue
		}
		for _, name := range n.Outputs {
			computed[name] = name != ""
		}
		besideRows := slices.ContainsFunc(n.Attributes, func(a proto.Attribute) bool { return a.Name == "axis" && a.Int != nil && *a.Int != 0 })
		if n.OpType == "Concat" && besideRows {
			for _, name := range n.Inputs {
				joined[name] = true
			}
		}
	}
	return joined
}

// repeatedRow returns the first row of floats that repeat it the given number of times.
func repeatedRow(a rdc.Array, rows int) (rdc.Array, bool) {
	if len(a.Floats) == 0 || a.Type.Rank() < 2 || a.Type.Shape[0] != rows {
		return a, false
	}
	width := len(a.Floats) / rows
	return rdc.Array{Type: withRows([]rdc.Type{a.Type}, 1)[0], Floats: a.Floats[:width]}, slices.Equal(a.Floats[width:], a.Floats[:len(a.Floats)-width])
}
