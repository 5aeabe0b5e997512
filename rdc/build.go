package rdc

import (
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Build returns the diagram from the builder's inputs to the given outputs, or
// the first error. It leaves out what neither an output nor an assignment
// needs, and inserts the copies and discards that make the diagram monogamous.
// The builder may go on afterwards.
func (b *Builder) Build(outputs ...Value) (*Diagram, error) {
	if !b.accepts("build", outputs) {
		return nil, b.Err()
	}
	g, err := b.wireUp(b.inputs, b.adopt(outputs))
	if err != nil {
		return nil, err
	}
	return b.labels.diagram(g, slices.Clone(b.names), make([]string, len(outputs))), nil
}

// uses counts the readers of each value, and marks the nodes that are needed.
func (b *Builder) uses(outputs []Value) (count []int32, needed []bool) {
	count = make([]int32, len(b.values))
	needed = make([]bool, len(b.nodes))
	for _, v := range outputs {
		count[v.id]++
	}
	// Going backwards, every reader of a node's results has been counted before it.
	for i, n := range slices.Backward(b.nodes) {
		isRead := slices.ContainsFunc(count[n.firstResult:][:n.results], func(c int32) bool { return c > 0 })
		needed[i] = isRead || b.labels.ops[n.op].Kind == prim.Assign
		if needed[i] {
			for _, id := range b.operandsOf(n) {
				count[id]++
			}
		}
	}
	return count, needed
}

// wireUp makes the graph, in normal form: each needed node in turn, followed by a
// copy or discard for each result that has not exactly one use. The inputs
// must include every input that is used.
func (b *Builder) wireUp(inputs []int32, outputs []Value) (*graph.Diagram, error) {
	count, needed := b.uses(outputs)
	w := wiring{b: b, count: count, next: make([]int32, len(b.values))}

	source := make([]int32, len(inputs))
	returned := make(map[int32]bool, len(outputs))
	for _, v := range outputs {
		returned[v.id] = true
	}
	for i, id := range inputs {
		source[i] = w.newWire(id)
		// No wire lies on both boundaries, so that each end can be
		// differentiated, or not, on its own.
		w.fanOut(id, source[i], returned[id])
	}
	var in, out []int32
	for i, n := range b.nodes {
		if !needed[i] {
			continue
		}
		in = in[:0]
		out = out[:0]
		for _, id := range b.operandsOf(n) {
			in = append(in, w.take(id))
		}
		for k := range n.results {
			out = append(out, w.newWire(n.firstResult+k))
		}
		w.graph.Operation(n.op, in, out)
		for k, wire := range out {
			w.fanOut(n.firstResult+int32(k), wire, false)
		}
	}
	target := make([]int32, len(outputs))
	for i, v := range outputs {
		target[i] = w.take(v.id)
	}
	return w.graph.Build(source, target)
}

// wiring gives each use of a value a wire of its own.
type wiring struct {
	b     *Builder
	graph graph.Builder
	count []int32 // uses of each value
	next  []int32 // each value's next unused wire; its wires are consecutive
}

func (w *wiring) newWire(id int32) int32 { return w.graph.Wire(w.b.values[id].label) }

func (w *wiring) take(id int32) int32 {
	w.next[id]++
	return w.next[id] - 1
}

// fanOut copies or discards the wire that carries a value, to suit its uses.
func (w *wiring) fanOut(id, wire int32, always bool) {
	n := w.count[id]
	if n == 1 && !always {
		w.next[id] = wire
		return
	}
	copies := make([]int32, n)
	for k := range copies {
		copies[k] = w.newWire(id)
	}
	if n > 0 {
		w.next[id] = copies[0]
	}
	w.graph.Operation(w.b.labels.ofCopy(int(n)), []int32{wire}, copies)
}
