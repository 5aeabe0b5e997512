package rdc

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Optic returns what [VJP] adapts: the image of d under the optic functor. Each
// cotangent lies beside its value on the boundary and flows against it, so the
// result can be drawn but not run.
func Optic(d *Diagram, wrt ...int) (*Diagram, error) {
	of, wrt := floatPorts(d.Outputs()), orEveryFloat(wrt, d.Inputs())
	optic, err := throughOptic(d, of, wrt, optics.Optic.Apply)
	if err != nil {
		return nil, err
	}
	optic.inputNames, optic.outputNames = interleave(d.Inputs(), wrt, "grad."), interleave(d.Outputs(), of, "cotangent.")
	optic.unadapted = true
	return optic, nil
}

var errUnadapted = errors.New("an optic has wires that run backwards: use VJP or Gradient")

// interleave follows the name of each chosen port with that of its cotangent.
func interleave(ports []Port, chosen []int, prefix string) []string {
	chosen = slices.Sorted(slices.Values(chosen))
	var names []string
	for i, p := range ports {
		names = append(names, p.Name)
		if _, found := slices.BinarySearch(chosen, i); found {
			names = append(names, prefix+p.Name)
		}
	}
	return names
}

// IsReverse reports whether an operation of [Diagram.Graph] belongs to the
// reverse part of a result of [Optic] or [VJP].
func (d *Diagram) IsReverse(operation int) bool {
	return !d.missing() && operation >= d.graph.Operations()-d.reverseOps && operation < d.graph.Operations()
}

// throughOptic maps d through the optic functor, by one of its methods. The
// result has no names yet.
func throughOptic(d *Diagram, of, wrt []int, method func(optics.Optic, *graph.Diagram) (*graph.Diagram, error)) (*Diagram, error) {
	d, err := d.expand(func(op *Op) bool { return op.Kind == prim.Call && op.rule == nil })
	if err != nil {
		return nil, err
	}
	if d.unadapted {
		return nil, errUnadapted
	}
	if err := checkDifferentiable(d.Inputs(), wrt); err != nil {
		return nil, err
	}
	marked, err := markActive(d, of, wrt)
	if err != nil {
		return nil, err
	}
	l := lenses{from: d, to: newLabels()}
	image, err := method(optics.Optic{Forward: l.forward, Reverse: l.reverse, Lens: l.lens}, marked)
	if err != nil {
		return nil, err
	}
	result := l.to.diagram(nil, nil, nil)
	result.graph, result.reverseOps, err = inRunningOrder(image)
	return result, err
}

// inRunningOrder unmarks the operations of an optic, which come a lens at a
// time. It puts all forward parts first, and then the reverse parts from the
// last to the first, so that a residual is freed as early as it can be.
func inRunningOrder(optic *graph.Diagram) (sorted *graph.Diagram, reverseOps int, err error) {
	var b graph.Builder
	for _, label := range optic.WireLabels() {
		b.Wire(label)
	}
	labels := optic.OperationLabels()
	add := func(x int) { b.Operation(labels[x]/2, optic.Inputs(x), optic.Outputs(x)) }
	isReverse := func(x int) bool { return x >= 0 && x < len(labels) && labels[x]%2 == 1 }
	for x := range labels {
		if !isReverse(x) {
			add(x)
		}
	}
	for start := len(labels) - 1; start >= 0; start-- {
		for x := start; !isReverse(start-1) && isReverse(x); x++ {
			add(x)
			reverseOps++
		}
	}
	sorted, err = b.Build(optic.Source(), optic.Target())
	return sorted, reverseOps, err
}
