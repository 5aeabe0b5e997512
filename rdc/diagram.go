package rdc

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Diagram is a tensor program: a monogamous string diagram whose labels stand
// for types and operations. It is immutable, and acyclic unless it came from
// [Diagram.Feedback].
type Diagram struct {
	graph                   *graph.Diagram
	types                   []Type
	ops                     []*Op
	inputNames, outputNames []string
	reverseOps              int // how many of the last operations are a reverse pass
	form                    form
}

// A form is what is known of a diagram's wiring.
type form uint8

const (
	// normal is how a builder and [graph.Diagram.Prune] leave it: the operations are
	// in order and all are needed, and a value passes through at most one copy.
	normal form = iota
	// unmerged came from [Gradient]. It is normal, except that copies may feed copies.
	unmerged
	// loose came from [VJP] or [Diagram.Feedback]. It may also have dead operations or a cycle.
	loose
	// unadapted came from [Optic], and has wires that run backwards.
	unadapted
)

// Port is an input or output of a diagram.
type Port struct {
	Name string
	Type Type
}

var errNoDiagram = errors.New("the diagram is nil or did not come from a builder")

func (d *Diagram) missing() bool { return d == nil || d.graph == nil }

func (l *labels) diagram(g *graph.Diagram, inputNames, outputNames []string) *Diagram {
	return &Diagram{graph: g, types: l.types, ops: l.ops, inputNames: inputNames, outputNames: outputNames, form: normal}
}

func (l *labels) unnamed(g *graph.Diagram) *Diagram {
	return l.diagram(g, make([]string, len(g.Source())), make([]string, len(g.Target())))
}

// Graph returns the wiring. [Diagram.TypeOf] and [Diagram.OpOf] read its labels.
func (d *Diagram) Graph() *graph.Diagram { return d.graph }

// TypeOf returns the type that a wire label of [Diagram.Graph] stands for.
func (d *Diagram) TypeOf(label graph.Label) Type { return d.types[label] }

func (d *Diagram) typeOfWire(wire int32) Type { return d.types[d.graph.WireLabels()[wire]] }

// OpOf returns the operation that an operation label of [Diagram.Graph] stands for.
func (d *Diagram) OpOf(label graph.Label) *Op { return d.ops[label] }

// Inputs lists the inputs. One without a name is called input0, input1 and so on.
func (d *Diagram) Inputs() []Port {
	if d.missing() {
		return nil
	}
	return d.ports(d.graph.SourceType(), d.inputSide())
}

// Outputs lists the outputs. One without a name is called output0, output1 and so on.
func (d *Diagram) Outputs() []Port {
	if d.missing() {
		return nil
	}
	return d.ports(d.graph.TargetType(), d.outputSide())
}

func (d *Diagram) ports(types []graph.Label, names portNames) []Port {
	ports := make([]Port, len(types))
	for i, label := range types {
		t := d.types[label]
		ports[i] = Port{names.given[i], t.DType.Of(t.Shape...)}
		if ports[i].Name == "" {
			ports[i].Name = string(names.appendName(nil, i))
		}
	}
	return ports
}

// WithOutputNames returns the diagram with its first outputs named.
func (d *Diagram) WithOutputNames(names ...string) *Diagram {
	if d.missing() {
		return d
	}
	named := *d
	named.outputNames = slices.Clone(d.outputNames)
	copy(named.outputNames, names)
	return &named
}

// Contains reports whether any operation of the diagram matches.
func (d *Diagram) Contains(matches func(*Op) bool) bool {
	return !d.missing() && slices.ContainsFunc(d.graph.OperationLabels(), func(l graph.Label) bool { return matches(d.ops[l]) })
}

// Interpret runs a diagram over values of any type. It calls visit for each
// operation after those that feed it, with the types that its results should
// have; it does the copies and discards itself. Visit must not modify the types.
func Interpret[T any](d *Diagram, inputs []T, visit func(op *Op, operands []T, results []Type) ([]T, error)) ([]T, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	g := d.graph
	if len(inputs) != len(g.Source()) {
		return nil, fmt.Errorf("the diagram takes %d inputs, not %d", len(g.Source()), len(inputs))
	}
	order, err := d.order()
	if err != nil {
		return nil, err
	}
	wires := make([]T, g.Wires())
	wireLabels, opLabels := g.WireLabels(), g.OperationLabels()
	for i, w := range g.Source() {
		wires[w] = inputs[i]
	}
	var none T
	for _, x := range order {
		op := d.ops[opLabels[x]]
		in, out := g.Inputs(int(x)), g.Outputs(int(x))
		if op.Kind == prim.Copy || op.Kind == prim.Discard {
			for _, w := range out {
				wires[w] = wires[in[0]]
			}
		} else {
			types := make([]Type, len(out))
			for i, w := range out {
				types[i] = d.types[wireLabels[w]]
			}
			results, err := visit(op, pick(wires, in), types)
			if err != nil {
				return nil, err
			}
			if len(results) != len(out) {
				return nil, fmt.Errorf("%v has %d results, but was given %d", op, len(out), len(results))
			}
			for i, w := range out {
				wires[w] = results[i]
			}
		}
		// A wire has one reader, so what it holds can be collected now.
		for _, w := range in {
			wires[w] = none
		}
	}
	return pick(wires, g.Target()), nil
}

// Inline adds a diagram's operations to the builder and returns its outputs,
// which are invalid after an error.
func (b *Builder) Inline(d *Diagram, operands ...Value) []Value {
	return b.replay(d, operands, func(b *Builder, op *Op, in []Value) []Value { return b.Apply(op, in...) })
}

// A Rule stands in for one operation: it returns values that replace the
// results. To keep the operation it returns b.Apply(op, operands...).
type Rule func(b *Builder, op *Op, operands []Value) []Value

func (b *Builder) replay(d *Diagram, operands []Value, rule Rule) []Value {
	var outputs []Value
	b = b.innermost(operands)
	err := b.Err()
	if b.accepts("inline", operands) {
		err = d.takes(typesOf(operands))
	}
	if err == nil {
		outputs, err = Interpret(d, operands, func(op *Op, in []Value, _ []Type) ([]Value, error) {
			return rule(b, op, in), b.Err()
		})
	}
	if err != nil {
		return slices.Repeat(values(b.Fail(err)), len(d.Outputs()))
	}
	return outputs
}

// takes says why the diagram cannot have inputs of these types, if it cannot.
func (d *Diagram) takes(types []Type) error {
	if d.missing() {
		return errNoDiagram
	}
	if want := pick(d.types, d.graph.SourceType()); !slices.EqualFunc(want, types, Type.Equal) {
		return fmt.Errorf("the diagram takes (%s), not (%s)", joinTypes(want), joinTypes(types))
	}
	return nil
}

// Rewrite returns the diagram with the rule applied to each operation in turn.
func (d *Diagram) Rewrite(rule Rule) (*Diagram, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	b := NewBuilder()
	b.reserve(d.graph)
	rewritten, err := b.Build(b.replay(d, b.Inputs(d.Inputs()...), rule)...)
	return rewritten.WithOutputNames(d.outputNames...), err
}

// String lists the diagram an operation to a line, without copies and discards.
func (d *Diagram) String() string {
	var s strings.Builder
	var inputs []string
	for _, p := range d.Inputs() {
		fmt.Fprintf(&s, "input %s: %v\n", p.Name, p.Type)
		inputs = append(inputs, p.Name)
	}
	count := 0
	outputs, err := Interpret(d, inputs, func(op *Op, operands []string, types []Type) ([]string, error) {
		names := make([]string, len(types))
		for i, t := range types {
			names[i] = fmt.Sprint("%", count)
			fmt.Fprintf(&s, "%s: %v ", names[i], t)
			count++
		}
		fmt.Fprintln(&s, "=", strings.Join(append([]string{op.String()}, operands...), " "))
		return names, nil
	})
	if err != nil {
		return err.Error()
	}
	return s.String() + "return " + strings.Join(outputs, " ")
}
