package export

// A loop becomes ONNX's Loop, whose body gathers its position from each scanned tensor
// and reads the invariants from around it. ONNX stacks only the rounds that ran, but our
// shapes are static. So a loop that stacks, and may stop early, runs all its rounds, with
// an If in each that passes the carries on and stacks zeros.

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// loopWriter writes one loop.
type loopWriter struct {
	*writer
	rdc.Loop
	body     *rdc.Diagram
	operands []tensor
}

func (w *writer) loop(op *rdc.Op, in []tensor, types []rdc.Type) ([]tensor, error) {
	l := loopWriter{w, *op.Loop, op.Body, in}
	switch {
	case l.Rounds == 0:
		return l.skipped(in[:l.Carries], types), nil
	case l.Rounds == 1 && l.Limited && len(types) == l.Carries: // a branch needs no Loop
		return l.round(w.integer(0), in[:l.Carries])
	}

	// A loop that stacks nothing can use ONNX's own condition.
	stops := l.Conditional && len(types) == l.Carries
	l.Conditional = l.Conditional && !stops
	trips, condition := "", ""
	if l.Rounds != rdc.Unbounded {
		trips = w.integer(int64(l.Rounds))
	}
	if stops {
		condition = in[0].name
	}
	inputs := append([]rdc.Type{rdc.I64.Of(), rdc.Bool.Of()}, types[:l.Carries]...)
	body, err := w.subgraph("body", inputs, func(in []tensor) ([]tensor, error) {
		position, goesOn := in[0].name, in[1]
		if l.Reverse {
			position = w.node("Sub", w.integer(int64(l.Rounds-1)), position)
		}
		out, err := l.round(position, in[2:])
		if stops && err == nil {
			goesOn = out[0]
		}
		return append([]tensor{goesOn}, out...), err
	})
	if err != nil {
		return nil, err
	}
	results := w.nodeOfMany("Loop", attributes{body}, types, append([]string{trips, condition}, namesOf(in[:l.Carries])...)...)
	for j := l.Carries; j < len(results) && l.Reverse; j++ {
		results[j].name = w.node("Slice", results[j].name, w.list(-1), w.list(math.MinInt32), w.list(0), w.list(-1))
	}
	return results, nil
}

// round writes the body at a position, within an If where the round may not run.
func (l loopWriter) round(position string, carries []tensor) ([]tensor, error) {
	run := func([]tensor) ([]tensor, error) {
		in := slices.Concat(carries, l.operands[l.Carries:])
		for i := l.Carries; i < l.Carries+l.Scanned; i++ {
			in[i] = tensor{l.node("Gather", in[i].name, position), in[i].DType.Of(in[i].Shape[1:]...)}
		}
		return l.diagram(l.body, in)
	}
	var runs string
	switch {
	case l.Conditional:
		runs = carries[0].name
	case l.Limited:
		limit := l.operands[l.Carries+l.Scanned]
		runs = l.node("Less", position, l.cast(limit.name, proto.DataType(rdc.I64)))
	default:
		return run(nil)
	}
	var types []rdc.Type
	for _, p := range l.body.Outputs() {
		types = append(types, p.Type)
	}
	then, err := l.subgraph("then_branch", nil, run)
	if err != nil {
		return nil, err
	}
	otherwise, err := l.subgraph("else_branch", nil, func([]tensor) ([]tensor, error) { return l.skipped(carries, types), nil })
	return l.nodeOfMany("If", attributes{then, otherwise}, types, runs), err
}

// skipped returns results of the given types where nothing ran: the carries, and then zeros.
func (l loopWriter) skipped(carries []tensor, types []rdc.Type) []tensor {
	results := slices.Clone(carries)
	for _, t := range types[len(carries):] {
		zero := tensor{l.constant(rdc.NewArray(t.DType.Of())), t.DType.Of()}
		results = append(results, tensor{l.expand(zero, t.Shape...), t})
	}
	return results
}

// subgraph returns an attribute with the nodes that write adds. Initialisers stay in the
// outermost graph, and only scalars declare a shape, so that any batch size fits.
func (w *writer) subgraph(name string, inputs []rdc.Type, write func(in []tensor) ([]tensor, error)) (proto.Attribute, error) {
	g := &proto.Graph{Name: name}
	declare := func(x tensor) proto.ValueInfo {
		info := valueInfo(rdc.Port{Name: x.name, Type: x.Type})
		if x.Rank() > 0 {
			info.Type.Tensor.Shape = nil
		}
		return info
	}
	in := w.freshTensors(inputs)
	for _, x := range in {
		g.Inputs = append(g.Inputs, declare(x))
	}
	outer := w.Nodes
	w.Nodes = nil
	out, err := write(in)
	for _, y := range out { // an output must be made within its graph
		g.Outputs = append(g.Outputs, declare(tensor{w.node("Identity", y.name), y.Type}))
	}
	g.Nodes, w.Nodes = w.Nodes, outer
	return proto.Attribute{Name: name, Type: proto.GraphAttribute, Graph: g}, err
}

// nodeOfMany adds an operator that has a result of each type.
func (w *writer) nodeOfMany(opType string, list attributes, types []rdc.Type, inputs ...string) []tensor {
	results := w.freshTensors(types)
	w.Nodes = append(w.Nodes, proto.Node{OpType: opType, Inputs: inputs, Outputs: namesOf(results), Attributes: list})
	return results
}

func (w *writer) freshTensors(types []rdc.Type) (tensors []tensor) {
	for _, t := range types {
		tensors = append(tensors, tensor{w.fresh(), t})
	}
	return tensors
}

func namesOf(tensors []tensor) (names []string) {
	for _, x := range tensors {
		names = append(names, x.name)
	}
	return names
}
