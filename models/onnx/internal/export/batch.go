package export

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// probes are batch sizes that no other length is likely to equal. Two fix a
// line through each number, and the third confirms it.
var probes = [...]int64{101, 103, 211}

// probed holds something at each of the probes.
type probed[T any] [len(probes)]T

func each[From, To any](from probed[From], get func(From) To) (to probed[To]) {
	for i, x := range from {
		to[i] = get(x)
	}
	return to
}

func (p probed[T]) isConstant() bool {
	return !slices.ContainsFunc(p[1:], func(x T) bool { return !reflect.DeepEqual(x, p[0]) })
}

// ErrBatchDependent says that one graph cannot serve every batch size.
var ErrBatchDependent = errors.New("the model's operations change with the batch size, so it can be written only for a fixed one")

// generalizer writes the graph that serves every batch size.
type generalizer struct {
	*writer
	batch    string
	formulas map[string]string // results, by their type and coefficients
	replaced map[string]string // constants, and the formulas that stand for them
}

// AnyBatch compares the graphs for several batch sizes, and returns one in which
// the numbers that differ are computed from the first input's shape.
func AnyBatch(build func(batch int) (*proto.Graph, error)) (*proto.Graph, error) {
	var graphs probed[*proto.Graph]
	for i, batch := range probes {
		var err error
		if graphs[i], err = build(int(batch)); err != nil {
			return nil, err
		}
	}
	sizes := each(graphs, func(g *proto.Graph) []int {
		return []int{len(g.Nodes), len(g.Initializers), len(g.Inputs), len(g.Outputs)}
	})
	if !sizes.isConstant() || !markBatch(graphs) {
		return nil, ErrBatchDependent
	}
	first := graphs[0]
	if len(first.Inputs) == 0 || len(dimsOf(first.Inputs[0])) == 0 || dimsOf(first.Inputs[0])[0].Symbol == "" {
		return nil, errors.New("the first axis of the first input must be the batch")
	}
	w := &generalizer{writer: newWriter(), formulas: map[string]string{}, replaced: map[string]string{}}
	w.Inputs, w.Outputs, w.taken = first.Inputs, first.Outputs, namesIn(first)
	w.batch = w.node("Gather", w.node("Shape", first.Inputs[0].Name), w.integer(0))
	if !w.initializers(graphs) || !w.nodes(graphs) {
		return nil, ErrBatchDependent
	}
	for _, port := range w.Outputs {
		if formula, ok := w.replaced[port.Name]; ok {
			w.Nodes = append(w.Nodes, proto.Node{OpType: "Identity", Inputs: []string{formula}, Outputs: []string{port.Name}})
		}
	}
	return prune(&w.Graph), nil
}

func namesIn(g *proto.Graph) map[string]bool {
	names := map[string]bool{}
	for _, n := range g.AllNodes() {
		for _, name := range n.Outputs {
			names[name] = true
		}
		for _, body := range n.Graphs() {
			for _, in := range body.Inputs {
				names[in.Name] = true
			}
		}
	}
	for _, t := range g.Initializers {
		names[t.Name] = true
	}
	for _, in := range g.Inputs {
		names[in.Name] = true
	}
	return names
}

func (w *generalizer) initializers(graphs probed[*proto.Graph]) bool {
	isShape := map[string]bool{} // of a Reshape that can infer a length
	for _, n := range graphs[0].AllNodes() {
		if n.OpType == "Reshape" && len(n.Attributes) == 0 {
			isShape[n.Inputs[1]] = true
		}
	}
	for i, t := range graphs[0].Initializers {
		tensors := each(graphs, func(g *proto.Graph) *proto.Tensor { return &g.Initializers[i] })
		if tensors.isConstant() {
			w.Initializers = append(w.Initializers, t)
			continue
		}
		l, ok := fit(tensors)
		if !ok {
			return false
		}
		if axis, ok := l.onlySlope(); ok && isShape[t.Name] {
			l.base.Ints[axis] = -1
			w.Initializers = append(w.Initializers, proto.TensorOf(t.Name, l.base))
		} else {
			w.replaced[t.Name] = w.formula(l, t.DataType)
		}
	}
	return true
}

func (w *generalizer) nodes(graphs probed[*proto.Graph]) bool {
	for i, n := range graphs[0].Nodes {
		nodes := each(graphs, func(g *proto.Graph) proto.Node { return g.Nodes[i] })
		if nodes.isConstant() {
			rename(nodes[:1], w.replaced)
			w.Nodes = append(w.Nodes, n)
			continue
		}
		if slices.ContainsFunc(nodes[:], func(n proto.Node) bool { return n.OpType != "Constant" }) {
			return false
		}
		tensors := each(nodes, func(n proto.Node) *proto.Tensor { return n.Attributes[0].Tensor })
		l, ok := fit(tensors)
		if !ok {
			return false
		}
		w.replaced[n.Outputs[0]] = w.formula(l, tensors[0].DataType)
	}
	return true
}

func (w *generalizer) formula(l line, dataType int64) string {
	key := fmt.Sprint(dataType, l.base.Type, l.base.Ints, l.slope.Ints)
	if _, ok := w.formulas[key]; !ok {
		y := w.node("Mul", w.constant(l.slope), w.batch)
		if slices.ContainsFunc(l.base.Ints, isNonzero) {
			y = w.node("Add", w.constant(l.base), y)
		}
		if dataType != proto.DataType(rdc.I64) {
			y = w.cast(y, dataType)
		}
		w.formulas[key] = y
	}
	return w.formulas[key]
}

func dimsOf(port proto.ValueInfo) []proto.Dim { return port.Type.Tensor.Shape.Dims }

// markBatch opens each length of the first graph's ports that differs in the
// others. It fails if their ranks differ.
func markBatch(graphs probed[*proto.Graph]) bool {
	ports := each(graphs, func(g *proto.Graph) []proto.ValueInfo { return slices.Concat(g.Inputs, g.Outputs) })
	for i := range ports[0] {
		dims := each(ports, func(p []proto.ValueInfo) []proto.Dim { return dimsOf(p[i]) })
		if !each(dims, func(d []proto.Dim) int { return len(d) }).isConstant() {
			return false
		}
		for axis := range dims[0] {
			if lengths := each(dims, func(d []proto.Dim) int64 { return *d[axis].Value }); lengths == probes {
				dims[0][axis] = proto.Dim{Symbol: "batch"}
			} else if !lengths.isConstant() {
				dims[0][axis] = proto.Dim{}
			}
		}
	}
	return true
}
