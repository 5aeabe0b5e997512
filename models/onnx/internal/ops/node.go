package ops

import (
	"fmt"
	"math"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// Node is one use of an operator.
type Node struct {
	*Context
	source *proto.Node
	inputs []rdc.Value
	read   map[string]bool // attributes
}

func (n *Node) refuse(format string, args ...any) {
	n.check()
	panic(refusal{fmt.Errorf(format, args...)})
}

func (n *Node) require(condition bool, format string, args ...any) {
	if !condition {
		n.refuse(format, args...)
	}
}

// check stops at the builder's first error.
func (n *Node) check() { n.must(n.Builder.Err()) }

// must refuses the node with an error, unless that is nil.
func (n *Node) must(err error) {
	if err != nil {
		panic(refusal{err})
	}
}

func (n *Node) has(input int) bool { return input < len(n.inputs) && n.inputs[input].Valid() }

func (n *Node) wants(output int) bool {
	return output < len(n.source.Outputs) && n.source.Outputs[output] != ""
}

func (n *Node) in(input int) rdc.Value {
	n.require(n.has(input), "input %d is missing", input)
	return n.inputs[input]
}

// all returns the inputs, of which there must be at least one.
func (n *Node) all() []rdc.Value {
	n.in(0)
	return n.inputs
}

func (n *Node) attribute(name string) *proto.Attribute {
	n.read[name] = true
	if i := slices.IndexFunc(n.source.Attributes, func(a proto.Attribute) bool { return a.Name == name }); i >= 0 {
		return &n.source.Attributes[i]
	}
	return nil
}

// ignore accepts attributes that cannot change a result.
func (n *Node) ignore(names ...string) {
	for _, name := range names {
		n.read[name] = true
	}
}

func (n *Node) int(name string, usual int) int {
	switch a := n.attribute(name); {
	case a == nil:
		return usual
	case a.Int != nil:
		return toInts([]int64{*a.Int})[0]
	default:
		n.require(a.Type == proto.IntAttribute, "the attribute %q is not an integer", name)
		return 0
	}
}

func (n *Node) flag(name string, usual int) bool { return n.int(name, usual) != 0 }

func (n *Node) float(name string, usual float64) float64 {
	switch a := n.attribute(name); {
	case a == nil:
		return usual
	case a.Float != nil:
		return float64(*a.Float)
	default:
		n.require(a.Type == proto.FloatAttribute, "the attribute %q is not a float", name)
		return 0
	}
}

// choice returns a string attribute. The first of the choices is the default.
func (n *Node) choice(name string, choices ...string) string {
	a := n.attribute(name)
	if a == nil {
		return choices[0]
	}
	n.require(slices.Contains(choices, a.String), "%s %q is not supported", name, a.String)
	return a.String
}

// ints returns nil if the attribute is absent.
func (n *Node) ints(name string) []int {
	if a := n.attribute(name); a != nil {
		return toInts(a.Ints)
	}
	return nil
}

func toInts(list []int64) []int {
	ints := make([]int, len(list))
	for i, x := range list {
		ints[i] = int(max(min(x, math.MaxInt), math.MinInt))
	}
	return ints
}

// static returns the value of an input that decides a shape.
func (n *Node) static(input int) rdc.Array { return n.compute(n.in(input)) }

func (n *Node) compute(v rdc.Value) rdc.Array {
	n.check()
	a, err := n.Static(v)
	n.must(err)
	return a
}

// staticInts returns nil if the input is absent.
func (n *Node) staticInts(input int) []int {
	if !n.has(input) {
		return nil
	}
	return toInts(n.compute(rdc.Cast(n.in(input), rdc.I64)).Ints)
}

func (n *Node) staticInt(input int) int {
	n.require(n.in(input).Type().Size() == 1, "input %d is %v, not one number", input, n.in(input))
	return n.staticInts(input)[0]
}

// moved returns a list that is an attribute before some opset, and an input from then on.
func (n *Node) moved(name string, opset, input int) []int {
	if n.Opset < opset {
		return n.ints(name)
	}
	return n.staticInts(input)
}

// axis resolves one that may count from the end.
func (n *Node) axis(axis, rank int) int {
	n.require(axis >= -rank && axis < rank, "there is no axis %d among %d", axis, rank)
	return (axis + rank) % rank
}

// axes resolves and sorts axes.
func (n *Node) axes(axes []int, rank int) []int {
	resolved := make([]int, len(axes))
	for i, axis := range axes {
		resolved[i] = n.axis(axis, rank)
	}
	slices.Sort(resolved)
	return resolved
}

func (n *Node) dtype(dataType int) rdc.DType {
	d, err := proto.DType(int64(dataType))
	n.must(err)
	return n.widened(d)
}

func (n *Node) widened(d rdc.DType) rdc.DType {
	if n.Wide && d == rdc.F32 {
		return rdc.F64
	}
	return d
}

func (n *Node) constInts(values []int, shape ...int) rdc.Value {
	a := rdc.Array{Type: rdc.I64.Of(shape...)}
	for _, x := range values {
		a.Ints = append(a.Ints, int64(x))
	}
	return n.Builder.ConstArray(a)
}

// positions counts along one axis of a tensor of the given rank.
func (n *Node) positions(length, axis, rank int) rdc.Value {
	shape := slices.Repeat([]int{1}, rank)
	shape[axis] = length
	return n.Builder.Iota(rdc.I64.Of(shape...))
}

// span returns from, from+1, …, to-1.
func span(from, to int) []int {
	list := []int{}
	for i := from; i < to; i++ {
		list = append(list, i)
	}
	return list
}

func product(sizes []int) int { return rdc.Type{Shape: sizes}.Size() }

// alongChannels shapes a tensor so that it broadcasts against x from axis 1 on.
func alongChannels(v, x rdc.Value) rdc.Value { return alongFrom(v, x, 1) }

func alongFrom(v, x rdc.Value, axis int) rdc.Value {
	return rdc.Reshape(v, append(v.Shape(), slices.Repeat([]int{1}, max(x.Rank()-axis-v.Rank(), 0))...)...)
}

func scalar(v rdc.Value) rdc.Value { return rdc.Reshape(v) }
