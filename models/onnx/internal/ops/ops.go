// Package ops gives ONNX's operators their meaning as tensor operations.
//
// An operator that meets something it cannot do right calls [Node.refuse], which
// unwinds to [Build]. So does an attribute that no operator read.
package ops

import (
	"fmt"
	"maps"
	"runtime"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

// Mode says how operators with a training mode behave.
type Mode int

// The modes.
const (
	AsWritten  Mode = iota // each follows its own flag
	Training               // likewise, and with a key for random numbers
	Evaluating             // none is in its training mode
)

// Context is what the nodes of one graph share.
type Context struct {
	Builder *rdc.Builder
	Opset   int
	Mode    Mode
	Wide    bool // float32 is computed as float64
	// Rebatching is nil unless a fixed batch size is being changed.
	Rebatching *Rebatching
	// Static computes a value that decides a shape.
	Static func(rdc.Value) (rdc.Array, error)
	// Graph builds a graph within a node, and returns its outputs.
	Graph func(*proto.Graph) ([]rdc.Value, error)
	// Varies reports whether a value can change from run to run, or from round to round.
	Varies func(rdc.Value) bool
	// Close builds a graph within a node apart from Builder, on inputs that are these
	// values and then stand-ins of these types. An error leaves Builder as it was.
	Close func(g *proto.Graph, fixed []rdc.Value, open []rdc.Type) (Body, error)
	// Key gives a new key for random numbers, when training.
	Key func() rdc.Value
}

// Body is a graph within a node, which can be added to a loop or a branch.
type Body struct {
	Outputs []rdc.Type
	// IsTrue reports whether an output is always the one bool true.
	IsTrue func(output int) bool
	// Apply adds the graph's operations, with values in place of the stand-ins.
	Apply func(open ...rdc.Value) []rdc.Value
}

type operator func(n *Node) []rdc.Value

// operators holds every operator. Each file adds its own family.
var operators = map[string]operator{}

// define adds an operator that has one result.
func define(name string, build func(n *Node) rdc.Value) {
	operators[name] = func(n *Node) []rdc.Value { return []rdc.Value{build(n)} }
}

// Names lists the operators in alphabetical order.
func Names() []string { return slices.Sorted(maps.Keys(operators)) }

// Supports reports whether there is an operator of that name.
func Supports(name string) bool { return operators[name] != nil }

type refusal struct{ error }

// Build adds a node's operations. An absent input is the zero Value.
func (c *Context) Build(node *proto.Node, inputs []rdc.Value) (outputs []rdc.Value, err error) {
	defer func() {
		switch cause := recover().(type) {
		case nil:
		case refusal:
			err = cause.error
		case runtime.Error:
			// Operators index shapes and attributes as the standard guarantees they can.
			if err = c.Builder.Err(); err == nil {
				err = fmt.Errorf("its attributes do not fit inputs of %v", inputs)
			}
		default:
			panic(cause)
		}
	}()
	n := &Node{Context: c, source: node, inputs: inputs, read: map[string]bool{"consumed_inputs": true}}
	outputs = operators[node.OpType](n)
	n.check()
	for _, a := range node.Attributes {
		if !n.read[a.Name] {
			n.refuse("the attribute %q is not supported at opset %d", a.Name, c.Opset)
		}
	}
	for i := len(outputs); i < len(node.Outputs); i++ {
		if n.wants(i) {
			n.refuse("output %d is not supported", i)
		}
	}
	return outputs, nil
}
