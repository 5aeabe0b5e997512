package archive

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/ipc"
	"github.com/rdcc/rdcc/rdc"
)

// Write stores a diagram that can run: one with no cycle.
func Write(w io.Writer, d *rdc.Diagram) error {
	if d == nil || d.Graph() == nil {
		return errors.New("the diagram is nil or did not come from a builder")
	}
	e := &encoder{legend: legend{Version: version}, types: map[string]graph.Label{}, ops: map[*rdc.Op]graph.Label{}}
	if _, err := e.part(d); err != nil {
		return err
	}
	whole, err := graph.Tensor(e.graphs...)
	if err != nil {
		return err
	}
	text, err := json.Marshal(e.legend)
	if err != nil {
		return err
	}
	return ipc.Write(w, ipc.File{Diagram: whole, Metadata: map[string]string{metadataKey: string(text)}})
}

type encoder struct {
	legend
	graphs []*graph.Diagram
	types  map[string]graph.Label
	ops    map[*rdc.Op]graph.Label
}

// part adds a diagram after the definitions that it calls, and returns its number.
func (e *encoder) part(d *rdc.Diagram) (*int, error) {
	// Building it afresh puts its operations in order.
	d, err := d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value { return b.Apply(op, in...) })
	if err != nil {
		return nil, err
	}
	wires, err := table(d.Graph().WireLabels(), func(l graph.Label) (graph.Label, error) { return e.typ(d.TypeOf(l)), nil })
	if err != nil {
		return nil, err
	}
	ops, err := table(d.Graph().OperationLabels(), func(l graph.Label) (graph.Label, error) { return e.operation(d.OpOf(l)) })
	if err != nil {
		return nil, err
	}
	g, err := d.Graph().Relabel(wires, ops)
	e.graphs = append(e.graphs, g)
	e.Parts = append(e.Parts, part{names(d.Inputs()), names(d.Outputs()), d.Graph().Operations()})
	return new(len(e.Parts) - 1), err
}

// table translates each of the labels once.
func table(labels []graph.Label, translate func(graph.Label) (graph.Label, error)) (to []graph.Label, err error) {
	for _, l := range labels {
		for int(l) >= len(to) {
			to = append(to, -1)
		}
		if to[l] < 0 {
			to[l], err = translate(l)
			if err != nil {
				return nil, err
			}
		}
	}
	return to, nil
}

func (e *encoder) typ(t rdc.Type) graph.Label {
	key := t.String()
	if _, known := e.types[key]; !known {
		e.types[key] = graph.Label(len(e.Types))
		e.Types = append(e.Types, encodeType(t))
	}
	return e.types[key]
}

func (e *encoder) operation(op *rdc.Op) (label graph.Label, err error) {
	if label, known := e.ops[op]; known {
		return label, nil
	}
	o := encodeOp(op)
	if op.Body != nil {
		o.Body, err = e.part(op.Body)
		if err != nil {
			return 0, err
		}
		o.Rule, err = e.rule(op)
		if err != nil {
			return 0, fmt.Errorf("the reverse rule of %v: %w", op, err)
		}
	}
	e.ops[op] = graph.Label(len(e.Operations))
	e.Operations = append(e.Operations, o)
	return e.ops[op], nil
}

// rule stores a rule as primitives, since it may call its own definition.
func (e *encoder) rule(op *rdc.Op) (*int, error) {
	rule, err := op.ReverseRule()
	if err != nil || rule == nil {
		return nil, err
	}
	rule, err = rule.Expand()
	if err != nil {
		return nil, err
	}
	return e.part(rule)
}

func names(ports []rdc.Port) []string {
	list := make([]string, len(ports))
	for i, p := range ports {
		list[i] = p.Name
	}
	return list
}
