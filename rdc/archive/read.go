package archive

import (
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/ipc"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Definitions that call each other twice over can hide a diagram of any size in
// a small file, so the expansion is bounded.
const (
	maxExpandedOperations = 1 << 26
	maxNesting            = 90
)

// Read returns the diagram that [Write] stored. It builds each part again, in order,
// so every type is inferred afresh and compared with the one in the file.
func Read(data []byte) (*rdc.Diagram, error) {
	file, err := ipc.Read(data)
	if err != nil {
		return nil, err
	}
	text, ok := file.Metadata[metadataKey]
	if !ok {
		return nil, errors.New("the file holds a diagram, but not one of tensors")
	}
	d := &decoder{graph: file.Diagram}
	if err := json.Unmarshal([]byte(text), &d.legend); err != nil {
		return nil, fmt.Errorf("the legend of the diagram is malformed: %w", err)
	}
	if d.Version != version {
		return nil, fmt.Errorf("the diagram's legend has version %d, but this rdcc reads version %d", d.Version, version)
	}
	diagram, err := d.all()
	if err != nil {
		return nil, fmt.Errorf("the diagram is malformed: %w", err)
	}
	return diagram, nil
}

type decoder struct {
	legend
	graph *graph.Diagram

	types          []rdc.Type
	ops            []*rdc.Op         // by label, once used
	calls          []*rdc.Definition // likewise
	done           []decoded
	source, target []int32 // what the parts so far have left
	next           int     // operation
	wires          []rdc.Value
}

type decoded struct {
	*rdc.Diagram
	size, depth int
}

func (d *decoder) all() (*rdc.Diagram, error) {
	for _, t := range d.Types {
		decoded, err := t.decode()
		if err != nil {
			return nil, err
		}
		d.types = append(d.types, decoded)
	}
	beyond := func(n int) func(graph.Label) bool { return func(l graph.Label) bool { return int(l) >= n } }
	if slices.ContainsFunc(d.graph.WireLabels(), beyond(len(d.Types))) || slices.ContainsFunc(d.graph.OperationLabels(), beyond(len(d.Operations))) {
		return nil, errors.New("a label is not in the legend")
	}
	d.ops = make([]*rdc.Op, len(d.Operations))
	d.calls = make([]*rdc.Definition, len(d.Operations))
	d.source = d.graph.Source()
	d.target = d.graph.Target()
	d.wires = make([]rdc.Value, d.graph.Wires())
	for _, p := range d.Parts {
		if err := d.part(p); err != nil {
			return nil, err
		}
	}
	if len(d.done) == 0 || len(d.source)+len(d.target) > 0 || d.next < d.graph.Operations() {
		return nil, errors.New("its parts do not make up the whole")
	}
	return d.done[len(d.done)-1].Diagram, d.graph.CheckMonogamous()
}

func (d *decoder) part(p part) error {
	if len(p.Inputs) > len(d.source) || len(p.Outputs) > len(d.target) || p.Operations < 0 || p.Operations > d.graph.Operations()-d.next {
		return errors.New("a part is larger than the whole")
	}
	b := rdc.NewBuilder()
	var result decoded
	for i, name := range p.Inputs {
		d.wires[d.source[i]] = b.Input(name, d.typeOf(d.source[i]))
	}
	for x := d.next; x < d.next+p.Operations; x++ {
		if err := d.operation(b, x, &result); err != nil {
			return fmt.Errorf("operation %d: %w", x, err)
		}
	}
	built, err := b.Build(d.values(d.target[:len(p.Outputs)])...)
	result.Diagram = built.WithOutputNames(p.Outputs...)
	d.source = d.source[len(p.Inputs):]
	d.target = d.target[len(p.Outputs):]
	d.next += p.Operations
	d.done = append(d.done, result)
	return err
}

func (d *decoder) typeOf(wire int32) rdc.Type { return d.types[d.graph.WireLabels()[wire]] }

func (d *decoder) values(wires []int32) []rdc.Value {
	values := make([]rdc.Value, len(wires))
	for i, w := range wires {
		values[i] = d.wires[w]
	}
	return values
}

// operation replays one operation, and counts it towards the size of its part.
func (d *decoder) operation(b *rdc.Builder, x int, within *decoded) (err error) {
	label := d.graph.OperationLabels()[x]
	in := d.values(d.graph.Inputs(x))
	outputs := d.graph.Outputs(x)
	var out []rdc.Value
	o := d.Operations[label]
	switch {
	case (o.Kind == prim.Copy || o.Kind == prim.Discard) && len(in) == 1:
		out = slices.Repeat(in, len(outputs))
	case o.Kind == prim.Copy || o.Kind == prim.Capture:
		return fmt.Errorf("%s is out of place", o.Kind)
	case o.Kind == prim.Call:
		if err := d.define(label, within); err != nil {
			return err
		}
		out = d.calls[label].CallMany(in...)
	case o.Kind == prim.Scan:
		if err := d.countParts(o, within); err != nil {
			return err
		}
		out = b.Apply(&rdc.Op{Kind: prim.Scan, Loop: (*rdc.Loop)(o.Loop), Body: d.done[*o.Body].Diagram}, in...)
	default:
		if d.ops[label] == nil {
			d.ops[label], err = o.decode()
			if err != nil {
				return err
			}
		}
		out = b.Apply(d.ops[label], in...)
	}
	within.size++
	if b.Err() != nil {
		return b.Err()
	}
	if !slices.EqualFunc(out, outputs, func(v rdc.Value, w int32) bool { return v.Valid() && v.Type().Equal(d.typeOf(w)) }) {
		return errors.New("its results do not have the types of their wires")
	}
	for i, w := range outputs {
		d.wires[w] = out[i]
	}
	return nil
}

// countParts checks the parts that a call or a loop refers to, and counts them towards the part that holds it.
func (d *decoder) countParts(o operation, within *decoded) error {
	for _, part := range []*int{o.Body, o.Rule} {
		if o.Body == nil || part != nil && (*part < 0 || *part >= len(d.done)) {
			return errors.New("it calls a part that does not come before it")
		}
		if part != nil {
			within.size += d.done[*part].size
			within.depth = max(within.depth, d.done[*part].depth+1)
		}
	}
	if within.size > maxExpandedOperations || within.depth > maxNesting {
		return fmt.Errorf("definitions expand to more than %d operations, or nest more than %d deep", maxExpandedOperations, maxNesting)
	}
	return nil
}

// define makes the definition that a call refers to.
func (d *decoder) define(label graph.Label, within *decoded) error {
	o := d.Operations[label]
	if err := d.countParts(o, within); err != nil {
		return err
	}
	if d.calls[label] == nil {
		body := d.done[*o.Body].Diagram
		d.calls[label] = &rdc.Definition{Name: o.Name, Forward: func(in []rdc.Value) []rdc.Value { return in[0].Builder().Inline(body, in...) }}
		if o.Rule != nil {
			d.calls[label].Reverse = ruleOf(d.done[*o.Rule].Diagram)
		}
	}
	return nil
}

// ruleOf is the inverse of [rdc.Op.ReverseRule].
func ruleOf(rule *rdc.Diagram) rdc.ReverseRule {
	return func(in, out, cotangents []rdc.Value) []rdc.Value {
		cotangents = slices.DeleteFunc(cotangents, func(v rdc.Value) bool { return !v.Valid() })
		floats := in[0].Builder().Inline(rule, slices.Concat(in, out, cotangents)...)
		results := make([]rdc.Value, len(in))
		for i, x := range in {
			if x.DType().IsFloat() && len(floats) > 0 {
				results[i] = floats[0]
				floats = floats[1:]
			}
		}
		return results
	}
}
