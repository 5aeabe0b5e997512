package rdc

// Calls are expanded by a functor, which maps a call to its body and any other
// operation to itself. Pruning then drops what no output needs, and merges the
// copies on either side of each former call. Both are array passes of package graph.

import (
	"cmp"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Expand replaces every call of a definition by its body, within loops too.
func (d *Diagram) Expand() (*Diagram, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	if !d.Contains(isCall) {
		return d.expandBodies()
	}
	expanded, err := d.substitute(isCall)
	if err != nil {
		return nil, err
	}
	pruned, err := expanded.pruned()
	if err != nil {
		return nil, d.explain(err)
	}
	return pruned.expandBodies()
}

func isCall(op *Op) bool { return op.Kind == prim.Call }

// A draft is a diagram whose labels can still be added to.
type draft struct {
	*Diagram
	labels *labels
}

// substitute replaces the chosen calls by their bodies, at any depth.
func (d *Diagram) substitute(chosen func(*Op) bool) (draft, error) {
	s := &substitution{chosen: chosen, labels: newLabels(), done: map[*Diagram]*graph.Diagram{}}
	g, err := s.apply(d)
	if err != nil {
		return draft{}, err
	}
	return draft{s.labels.diagram(g, d.inputNames, d.outputNames), s.labels}, nil
}

// A substitution maps a diagram, and the bodies within it, into one set of labels.
type substitution struct {
	chosen func(*Op) bool
	labels *labels
	done   map[*Diagram]*graph.Diagram // a body may be called from many others
}

// apply recurses on the nesting of definitions, which is bounded.
func (s *substitution) apply(d *Diagram) (*graph.Diagram, error) {
	if d.form == unadapted {
		return nil, errUnadapted
	}
	g, ok := s.done[d]
	if ok {
		return g, nil
	}
	var err error
	if d.Contains(s.chosen) {
		g, err = s.functor(d).Apply(d.graph)
	} else {
		g, err = s.relabel(d)
	}
	s.done[d] = g
	return g, err
}

func (s *substitution) functor(d *Diagram) graph.Functor {
	typeLabel := func(label graph.Label) graph.Label { return s.labels.ofType(d.types[label]) }
	return graph.Functor{
		Object: func(label graph.Label) ([]graph.Label, error) { return []graph.Label{typeLabel(label)}, nil },
		Arrow: func(label graph.Label, source, target []graph.Label) (*graph.Diagram, error) {
			op := d.ops[label]
			if s.chosen(op) {
				return s.apply(op.Body)
			}
			return graph.Singleton(s.labels.ofOp(op), mapped(source, typeLabel), mapped(target, typeLabel))
		},
	}
}

// relabel is the functor on a diagram without a chosen call, where the wiring can be shared.
func (s *substitution) relabel(d *Diagram) (*graph.Diagram, error) {
	types, typeErr := translate(d.graph.WireLabels(), d.types, s.labels.ofType)
	ops, opErr := translate(d.graph.OperationLabels(), d.ops, s.labels.ofOp)
	if err := cmp.Or(typeErr, opErr); err != nil {
		return nil, err
	}
	return d.graph.Relabel(types, ops)
}

// translate returns a table from old labels to new ones. It interns only the labels
// in use, since a stage shares its meanings with all of the diagram around it.
func translate[Meaning any](inUse []graph.Label, meanings []Meaning, intern func(Meaning) graph.Label) ([]graph.Label, error) {
	distinct, err := array.Distinct(inUse)
	table := make([]graph.Label, len(meanings))
	for _, position := range distinct.First {
		label := inUse[position]
		table[label] = intern(meanings[label])
	}
	return table, err
}

// pruned returns the diagram in normal form.
func (d draft) pruned() (*Diagram, error) {
	ops := d.labels.ops
	g, err := d.graph.Prune(graph.Pruning{
		Copies:  mapped(ops, func(op *Op) bool { return op.Kind == prim.Copy || op.Kind == prim.Discard }),
		Effects: mapped(ops, func(op *Op) bool { return op.Kind == prim.Assign }),
		Copy:    d.labels.ofCopy,
	})
	if err != nil {
		return nil, d.nameCycle(err)
	}
	return d.labels.diagram(g, d.inputNames, d.outputNames), nil
}
