package rdc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Feedback joins the last n outputs to the last n inputs: the trace. If that
// closes a cycle the result can be drawn and differentiated, but whatever would
// run it returns an error that wraps a *[graph.CycleError].
func (d *Diagram) Feedback(n int) (*Diagram, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	source, target := d.graph.Source(), d.graph.Target()
	inputs, outputs := len(source)-n, len(target)-n
	if n < 0 || inputs < 0 || outputs < 0 {
		return nil, fmt.Errorf("feedback: cannot join %d wires of a diagram with %d inputs and %d outputs", n, len(source), len(target))
	}
	in, out := d.Inputs()[inputs:], d.Outputs()[outputs:]
	for i := range n {
		if !in[i].Type.Equal(out[i].Type) {
			return nil, fmt.Errorf("feedback: %s is %v, so it cannot feed %s, which is %v", out[i].Name, out[i].Type, in[i].Name, in[i].Type)
		}
	}
	g, err := d.graph.Trace(n)
	if err != nil {
		return nil, err
	}
	result := *d
	result.graph = g
	result.inputNames = slices.Clip(d.inputNames[:inputs])
	result.outputNames = slices.Clip(d.outputNames[:outputs])
	if d.form != unadapted {
		result.form = loose
	}
	return &result, nil
}

// order lists the operations in an order in which they can run.
func (d *Diagram) order() ([]int32, error) {
	if d.form == unadapted {
		return nil, errUnadapted
	}
	order, err := d.graph.Order()
	return order, d.nameCycle(err)
}

// nameCycle puts an error about a cycle of d in the user's terms, and returns any other as it is.
func (d *Diagram) nameCycle(err error) error {
	if cycle, ok := errors.AsType[*graph.CycleError](err); ok {
		return namedCycle{cycle, d}
	}
	return err
}

// explain returns the error of a transformation of d. If d has a cycle, that is
// named instead, since the user does not know the transformed operations.
func (d *Diagram) explain(err error) error {
	if err == nil {
		return nil
	}
	_, own := d.order()
	return cmp.Or(own, err)
}

// namedCycle is a cycle in the user's terms.
type namedCycle struct {
	cycle   *graph.CycleError
	diagram *Diagram
}

func (e namedCycle) Unwrap() error { return e.cycle }

func (e namedCycle) Error() string {
	const shown = 12
	var names []string
	for _, x := range e.cycle.Operations {
		op := e.diagram.ops[e.diagram.graph.OperationLabels()[x]]
		if op.Kind != prim.Copy {
			names = append(names, op.String())
		}
	}
	if len(names) == 0 {
		names = []string{string(prim.Copy)}
	}
	hidden := len(names) - shown
	if hidden > 0 {
		names = append(names[:shown], fmt.Sprintf("(%d more)", hidden))
	}
	return "the diagram has a cycle, so it cannot run: " + strings.Join(append(names, names[0]), " → ")
}
