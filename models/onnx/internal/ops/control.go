package ops

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

func init() {
	operators["If"] = branch
	operators["Loop"] = loop
	operators["Scan"] = scan
}

const (
	// maxUnrolledRounds bounds a loop whose shapes change from round to round.
	maxUnrolledRounds = 1 << 14
	// maxBound is the largest trip count that is taken for a real bound. Exporters
	// give a while loop the largest integer.
	maxBound = 1 << 24
)

func (n *Node) subgraph(name string) *proto.Graph {
	a := n.attribute(name)
	n.require(a != nil && a.Graph != nil, "the graph %q is missing", name)
	return a.Graph
}

func typesOf(vs []value) []rdc.Type {
	types := make([]rdc.Type, len(vs))
	for i, v := range vs {
		types[i] = v.Type()
	}
	return types
}

func sameTypes(a, b []rdc.Type) bool { return slices.EqualFunc(a, b, rdc.Type.Equal) }

// branch chooses at run time if it can. Otherwise it builds only the side that is taken,
// and the condition is folded as a shape is. PyTorch writes such an If to squeeze an axis
// whose length it has lost track of.
func branch(n *Node) []value {
	then, otherwise := n.subgraph("then_branch"), n.subgraph("else_branch")
	if n.Varies(n.in(0)) {
		first, firstErr := n.Close(then, nil, nil)
		second, secondErr := n.Close(otherwise, nil, nil)
		if firstErr == nil && secondErr == nil && sameTypes(first.Outputs, second.Outputs) {
			return rdc.Cond(scalar(n.in(0)), func() []value { return first.Apply() }, func() []value { return second.Apply() })
		}
	}
	taken := then
	if n.staticInt(0) == 0 {
		taken = otherwise
	}
	outputs, err := n.Graph(taken)
	n.must(err)
	return outputs
}

// A countedLoop is ONNX's Loop. Its graph takes the round's number, the condition and the
// carries. It returns the next condition, the next carries, and values to stack.
type countedLoop struct {
	*Node
	graph            *proto.Graph
	trips, condition value // scalars
	init             []value
	ignoresCondition bool // as a loop that is given none does
}

func loop(n *Node) []value {
	l := countedLoop{Node: n, graph: n.subgraph("body"), init: n.inputs[2:], ignoresCondition: !n.has(1)}
	n.require(len(l.graph.Inputs) == 2+len(l.init) && len(l.graph.Outputs) > len(l.init), "its body does not fit its %d carries", len(l.init))
	l.trips = n.constInts([]int{math.MaxInt})
	l.condition = n.Builder.Full(rdc.Bool.Of(), 1)
	if n.has(0) {
		l.trips = scalar(n.in(0))
	}
	if n.has(1) {
		l.condition = scalar(n.in(1))
	}

	outputs := len(l.graph.Outputs) - 1
	var appended []int
	l.graph, appended = stackInsteadOfAppending(l.graph, len(l.init))
	results := l.build()
	for i, carry := range appended {
		results[carry] = n.joinSequences(results[carry], results[outputs+i])
	}
	return results[:outputs]
}

// build returns the last carries and then the stacks, from the kind of loop that suits the body.
func (l countedLoop) build() []value {
	// A round runs only if its condition is true, so the body may take that for granted.
	swapped := *l.graph
	swapped.Inputs = slices.Concat(l.graph.Inputs[1:2], l.graph.Inputs[:1], l.graph.Inputs[2:])
	roundType := l.asInput(0, l.trips).Type()
	holds := l.asInput(1, l.Builder.Full(rdc.Bool.Of(), 1))
	body, err := l.Close(&swapped, []value{holds}, append([]rdc.Type{roundType}, typesOf(l.init)...))
	if err != nil || !sameTypes(body.Outputs[1:][:len(l.init)], typesOf(l.init)) {
		return l.unrolled()
	}

	stacks := len(body.Outputs) > 1+len(l.init)
	isFor := (l.ignoresCondition || body.IsTrue(0)) && !l.Varies(l.condition) && l.compute(l.condition).Ints[0] != 0
	switch {
	case isFor && (stacks || !l.Varies(l.trips)):
		return l.repeat(body, l.trips)
	case stacks: // the number of rounds is a shape, so it is found in advance
		rounds, _ := l.while(body)
		return l.repeat(body, rounds)
	}
	_, final := l.while(body)
	return final
}

// asInput gives a scalar the shape that the body declares for its round or its condition, which may be [1].
func (l countedLoop) asInput(input int, v value) value {
	if t := l.graph.Inputs[input].Type; t != nil && t.Tensor != nil && t.Tensor.Shape != nil && len(t.Tensor.Shape.Dims) == 1 {
		return rdc.Reshape(v, 1)
	}
	return v
}

func (l countedLoop) repeat(body Body, trips value) []value {
	rounds := max(l.compute(trips).Ints[0], 0)
	l.require(rounds <= math.MaxInt32, "it has %d rounds", rounds)
	final, stacked := rdc.Scan(l.init, []value{l.Builder.Iota(rdc.I64.Of(int(rounds)))}, func(carry, round []value) (next, y []value) {
		out := body.Apply(append([]value{l.asInput(0, round[0])}, carry...)...)[1:]
		return out[:len(carry)], out[len(carry):]
	})
	return append(final, stacked...)
}

// while returns the number of rounds that ran, and the last carries.
func (l countedLoop) while(body Body) (rounds value, final []value) {
	bound := rdc.Unbounded
	if !l.Varies(l.trips) {
		if trips := l.compute(l.trips).Ints[0]; trips <= maxBound {
			bound = max(int(trips), 0)
		}
	}
	goesOn := func(state []value) value { return rdc.And(rdc.Less(state[0], l.trips), state[1]) }
	state := rdc.While(append([]value{l.constInts([]int{0}), l.condition}, l.init...), bound, goesOn, func(state []value) []value {
		out := body.Apply(append([]value{l.asInput(0, state[0])}, state[2:]...)...)
		condition := state[1]
		if !l.ignoresCondition {
			condition = scalar(out[0])
		}
		return append([]value{rdc.Add(state[0], 1), condition}, out[1:][:len(l.init)]...)
	})
	return state[0], state[2:]
}

// unrolled builds the body afresh for each round, with the condition folded as a shape is.
func (l countedLoop) unrolled() []value {
	carries, condition := l.init, l.condition
	columns := make([][]value, len(l.graph.Outputs)-1-len(carries))
	trips := l.compute(l.trips).Ints[0]
	for round := 0; int64(round) < trips && l.compute(condition).Ints[0] != 0; round++ {
		l.require(round < maxUnrolledRounds, "its shapes change from round to round, and it has more than %d rounds", maxUnrolledRounds)
		in := append([]value{l.asInput(0, l.constInts([]int{round})), l.asInput(1, condition)}, carries...)
		body, err := l.Close(l.graph, in, nil)
		l.must(err)
		out := body.Apply()
		if !l.ignoresCondition {
			condition = scalar(out[0])
		}
		carries = out[1:][:len(carries)]
		for j := range columns {
			columns[j] = append(columns[j], out[1+len(carries)+j])
		}
	}
	results := slices.Clone(carries)
	for _, column := range columns {
		l.require(len(column) > 0, "it has no rounds, so the shape of what it stacks is unknown")
		results = append(results, rdc.Stack(0, column...))
	}
	return results
}

// scan is ONNX's Scan. Before opset 9 it had a batch axis, and then the scanned one.
func scan(n *Node) []value {
	if n.Opset >= 9 {
		return n.scanner(n.all(), "scan_input_directions")(n.all())
	}
	n.require(!n.has(0), "sequence_lens is not supported")
	var example []value
	for i := range n.inputs[1:] {
		example = append(example, rdc.Index(n.in(1+i), 0, 0))
	}
	return rdc.Vmap(n.scanner(example, "directions"), n.inputs[1:]...)
}

// scanner returns a Scan as a function of inputs like the given ones.
func (n *Node) scanner(like []value, directions string) func([]value) []value {
	graph := n.subgraph("body")
	carries := len(like) - n.int("num_scan_inputs", 0)
	n.require(carries >= 0 && carries < len(like) && carries <= len(graph.Outputs), "num_scan_inputs does not fit its inputs and its body")
	inputs := n.scanLayout("scan_input_axes", directions, len(like)-carries)
	outputs := n.scanLayout("scan_output_axes", "scan_output_directions", len(graph.Outputs)-carries)

	types := typesOf(like)
	for i, x := range inputs.toRounds(like[carries:]) {
		types[carries+i] = x.DType().Of(x.Shape()[1:]...)
	}
	n.check()
	body, err := n.Close(graph, nil, types)
	n.must(err)
	return func(in []value) []value {
		final, stacked := rdc.Scan(in[:carries], inputs.toRounds(in[carries:]), func(carry, x []value) (next, y []value) {
			out := body.Apply(slices.Concat(carry, x)...)
			return out[:carries], out[carries:]
		})
		n.check()
		return append(final, outputs.fromRounds(stacked)...)
	}
}

// A scanLayout says, for each of some tensors, which axis holds the rounds, and whether from last to first.
type scanLayout struct{ axes, reversed []int }

func (n *Node) scanLayout(axes, directions string, tensors int) scanLayout {
	list := func(name string) []int {
		given := n.ints(name)
		if given == nil {
			return make([]int, tensors)
		}
		n.require(len(given) == tensors, "%s has %d entries, not %d", name, len(given), tensors)
		return given
	}
	return scanLayout{list(axes), list(directions)}
}

func (s scanLayout) toRounds(xs []value) (moved []value) {
	for i, x := range xs {
		moved = append(moved, s.inOrder(i, rdc.MoveAxis(x, s.axes[i], 0)))
	}
	return moved
}

func (s scanLayout) fromRounds(ys []value) (moved []value) {
	for i, y := range ys {
		moved = append(moved, rdc.MoveAxis(s.inOrder(i, y), 0, s.axes[i]))
	}
	return moved
}

func (s scanLayout) inOrder(i int, x value) value {
	if s.reversed[i] != 0 {
		return rdc.Reverse(x, 0)
	}
	return x
}
