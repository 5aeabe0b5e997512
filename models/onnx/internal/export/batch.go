package export

import (
	"bytes"
	"errors"
	"reflect"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// probes are batch sizes that no other length is likely to equal. Two fix a
// line through each number, and the third confirms it.
var probes = [3]int{101, 103, 211}

// ErrBatchDependent says that one graph cannot serve every batch size.
var ErrBatchDependent = errors.New("the model's operations change with the batch size, so it can be written only for a fixed one")

// AnyBatch compares the graphs for several batch sizes, and returns one in which
// the numbers that differ are computed from the first input's shape.
func AnyBatch(build func(batch int) (*proto.Graph, error)) (*proto.Graph, error) {
	var graphs [len(probes)]*proto.Graph
	for i, batch := range probes {
		var err error
		if graphs[i], err = build(batch); err != nil {
			return nil, err
		}
		if g := graphs[i]; len(g.Inputs) == 0 || len(g.Nodes) != len(graphs[0].Nodes) || len(g.Initializers) != len(graphs[0].Initializers) ||
			len(g.Inputs) != len(graphs[0].Inputs) || len(g.Outputs) != len(graphs[0].Outputs) {
			return nil, ErrBatchDependent
		}
	}
	first := graphs[0]
	w := &writer{Graph: proto.Graph{Name: first.Name, Inputs: first.Inputs, Outputs: first.Outputs}, taken: namesIn(first)}
	batch := w.node("Gather", w.node("Shape", first.Inputs[0].Name), w.integer(0))
	for i, t := range first.Initializers {
		others := [2]*proto.Tensor{&graphs[1].Initializers[i], &graphs[2].Initializers[i]}
		if isSame(&t, others) {
			w.Initializers = append(w.Initializers, t)
		} else if !w.formula(t.Name, batch, &t, others) {
			return nil, ErrBatchDependent
		}
	}
	for i, n := range first.Nodes {
		switch second, third := graphs[1].Nodes[i], graphs[2].Nodes[i]; {
		case reflect.DeepEqual(n, second) && reflect.DeepEqual(n, third):
			w.Nodes = append(w.Nodes, n)
		case n.OpType != "Constant" || second.OpType != n.OpType || third.OpType != n.OpType,
			!w.formula(n.Outputs[0], batch, n.Attributes[0].Tensor, [2]*proto.Tensor{second.Attributes[0].Tensor, third.Attributes[0].Tensor}):
			return nil, ErrBatchDependent
		}
	}
	markBatch(slices.Concat(first.Inputs, first.Outputs), slices.Concat(graphs[1].Inputs, graphs[1].Outputs))
	return &w.Graph, nil
}

func namesIn(g *proto.Graph) map[string]bool {
	names := map[string]bool{}
	for _, n := range g.Nodes {
		names[n.Outputs[0]] = true
	}
	for _, t := range g.Initializers {
		names[t.Name] = true
	}
	for _, in := range g.Inputs {
		names[in.Name] = true
	}
	return names
}

func isSame(t *proto.Tensor, others [2]*proto.Tensor) bool {
	return !slices.ContainsFunc(others[:], func(o *proto.Tensor) bool { return !slices.Equal(t.Dims, o.Dims) || !bytes.Equal(t.Raw, o.Raw) })
}

// formula defines a name as base + slope·batch, if whole numbers make that true.
func (w *writer) formula(name, batch string, t *proto.Tensor, others [2]*proto.Tensor) bool {
	var points [len(probes)][]int64
	for i, point := range append([]*proto.Tensor{t}, others[:]...) {
		a, err := point.Array()
		for _, x := range a.Floats {
			if a.Ints = append(a.Ints, int64(x)); float64(int64(x)) != x {
				return false
			}
		}
		if points[i] = a.Ints; err != nil || !slices.Equal(point.Dims, t.Dims) {
			return false
		}
	}
	typ, _, _ := t.Type()
	base, slope := rdc.NewArray(rdc.I64.Of(typ.Shape...)), rdc.NewArray(rdc.I64.Of(typ.Shape...))
	for k, n := range points[0] {
		slope.Ints[k] = (points[1][k] - n) / int64(probes[1]-probes[0])
		base.Ints[k] = n - slope.Ints[k]*int64(probes[0])
		for i, size := range probes {
			if points[i][k] != base.Ints[k]+slope.Ints[k]*int64(size) {
				return false
			}
		}
	}
	w.cast(w.node("Add", w.constant(base), w.node("Mul", w.constant(slope), batch)), t.DataType)
	w.Nodes[len(w.Nodes)-1].Outputs[0] = name
	return true
}

// markBatch opens each length that differs in the other graph.
func markBatch(ports, others []proto.ValueInfo) {
	for i, p := range ports {
		dims, other := p.Type.Tensor.Shape.Dims, others[i].Type.Tensor.Shape.Dims
		for axis, d := range dims[:min(len(dims), len(other))] {
			if length := *d.Value; length != *other[axis].Value {
				if dims[axis] = (proto.Dim{}); length == int64(probes[0]) {
					dims[axis].Symbol = "batch"
				}
			}
		}
	}
}
