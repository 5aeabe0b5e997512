package rewrite

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// FoldIntoFilters folds a batch normalisation, or any other chain of scales and shifts
// for each channel, into the convolution before it:
//
//	(conv(x, w) + b)·s = conv(x, w·s) + b·s
//
// That pays only if w·s is computed once, so w, b and s must depend on nothing but
// constants and the diagram's last so many inputs. Unlike the other passes, it
// changes how results are rounded. It needs the channels last, as [Layout] leaves them.
func FoldIntoFilters(d *rdc.Diagram, weights int) (*rdc.Diagram, error) {
	if !d.Contains(func(op *rdc.Op) bool { return op.Kind == prim.Conv }) {
		return d, nil
	}
	g, err := flow.Of(d)
	if err != nil {
		return nil, err
	}
	f := &filterFolder{graph: g, varies: varyingValues(g, weights), convolutions: map[int]biasedConv{}}
	visited := 0
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		node := g.Nodes[visited]
		visited++
		conv, ok := f.match(node, in)
		if !ok {
			return b.Apply(op, in...)
		}
		// The earlier links of the chain are left without a use, and are dropped.
		f.convolutions[node.Results[0]] = conv
		return []rdc.Value{conv.build()}
	})
}

// varyingValues marks the values that depend on an input before the weights.
func varyingValues(g *flow.Graph, weights int) []bool {
	varies := make([]bool, len(g.Values))
	for _, input := range g.Inputs[:len(g.Inputs)-weights] {
		varies[input] = true
	}
	for _, n := range g.Nodes {
		for _, result := range n.Results {
			varies[result] = slices.Contains(flow.Pick(varies, n.Operands), true)
		}
	}
	return varies
}

// A biasedConv is conv(image, filter) + bias. The bias may be the zero Value.
type biasedConv struct {
	op                  *rdc.Op
	image, filter, bias rdc.Value
}

func (c biasedConv) build() rdc.Value {
	y := apply(c.op, c.image, c.filter)
	if !c.bias.Valid() {
		return y
	}
	return rdc.Add(y, c.bias)
}

type filterFolder struct {
	graph        *flow.Graph
	varies       []bool
	convolutions map[int]biasedConv // by the values of the graph that they equal
}

// match returns a node's result as a convolution with a bias, if it is one.
func (f *filterFolder) match(n flow.Node, in []rdc.Value) (biasedConv, bool) {
	switch n.Op.Kind {
	case prim.Conv:
		return biasedConv{op: n.Op, image: in[0], filter: in[1]}, !f.varies[n.Operands[1]]
	case prim.Add, prim.Mul:
		if conv, ok := f.extend(n, in, 1); ok {
			return conv, true
		}
		return f.extend(n, in, 0)
	case prim.Sub, prim.Div:
		return f.extend(n, in, 0)
	}
	return biasedConv{}, false
}

// extend folds a binary operation into the convolution that is its operand on one side.
func (f *filterFolder) extend(n flow.Node, in []rdc.Value, side int) (biasedConv, bool) {
	operand, other := n.Operands[side], 1-side
	conv, isConv := f.convolutions[operand]
	if !isConv || f.graph.Values[operand].Uses > 1 || f.varies[n.Operands[other]] {
		return conv, false
	}
	term := perChannel(in[other])
	switch kind := n.Op.Kind; {
	case !term.Valid():
		return conv, false
	case kind == prim.Mul || kind == prim.Div:
		// A filter's last axis is that of the result.
		conv.filter = apply(n.Op, conv.filter, rdc.Broadcast(term, conv.filter.Shape()...))
		if conv.bias.Valid() {
			conv.bias = apply(n.Op, conv.bias, term)
		}
	case conv.bias.Valid():
		conv.bias = apply(n.Op, conv.bias, term)
	case kind == prim.Sub:
		conv.bias = rdc.Neg(term)
	default:
		conv.bias = term
	}
	return conv, true
}

// perChannel returns the vector that v repeats along all axes but its last, or the zero Value.
func perChannel(v rdc.Value) rdc.Value {
	small, channels := v, v.Dim(-1)
	if broadcast, x := madeBy(prim.Broadcast, v); broadcast != nil {
		small = x
	}
	if small.Type().Size() != small.Dim(-1) {
		return rdc.Value{}
	}
	return rdc.Broadcast(rdc.Reshape(small, small.Dim(-1)), channels)
}
