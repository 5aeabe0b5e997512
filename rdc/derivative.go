package rdc

// Every derivative is made in the same steps, each a parallel pass over whole tables:
//
//  1. Calls that have no reverse rule of their own are expanded (expand.go).
//  2. Each wire is marked as active or not (activity.go).
//  3. The optic functor replaces each operation by its lens (lens.go), and places
//     the operations in the order in which they run.
//  4. Adaptation moves the cotangents to the other side of the boundary.
//  5. Dead operations are pruned, where there can be any.
//
// A builder is used only for the lenses: once for each distinct operation, type and activity.

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
)

// VJP returns the reverse derivative of d: the adapted optic. It takes d's
// inputs and then a cotangent for each float output. It returns d's outputs and
// then the cotangents of the inputs numbered wrt, in that order; no numbers
// means every float input.
func VJP(d *Diagram, wrt ...int) (*Diagram, error) {
	s, err := d.selectAll(wrt)
	if err != nil {
		return nil, err
	}
	vjp, err := differentiate(d, s)
	if err != nil {
		return nil, err
	}
	vjp.inputNames = d.outputSide().derive(d.inputNames, "cotangent.", s.outputs)
	vjp.outputNames = d.inputSide().derive(d.outputNames, "grad.", s.inputs)
	return vjp.Diagram, nil
}

// Gradient differentiates d's first output, a float scalar. The result takes
// d's inputs. It returns d's outputs and then the gradients for the inputs
// numbered wrt, in that order; no numbers means every float input.
func Gradient(d *Diagram, wrt ...int) (*Diagram, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	if len(d.graph.Target()) == 0 {
		return nil, errors.New("gradient: the diagram has no output")
	}
	loss := d.typeOfWire(d.graph.Target()[0])
	if !loss.DType.IsFloat() || loss.Rank() != 0 {
		return nil, fmt.Errorf("gradient: the first output is %v, not a float scalar: sum it, or use VJP", loss)
	}
	inputs, err := d.selectInputs(wrt)
	if err != nil {
		return nil, err
	}
	gradient, err := differentiate(d, selection{outputs: []int32{0}, inputs: inputs, isLoss: true})
	if err != nil {
		return nil, err
	}
	gradient.inputNames = d.inputNames
	gradient.outputNames = d.inputSide().derive(d.outputNames, "grad.", inputs)
	if gradient.needsPruning {
		pruned, err := gradient.pruned()
		return pruned, d.explain(err)
	}
	gradient.form = unmerged
	gradient.reverseOps = 0
	return gradient.Diagram, nil
}

// A derivative is an adapted optic. It has no names yet.
type derivative struct {
	draft
	needsPruning bool // it may have dead operations, or a cycle for pruning to refuse
}

// differentiate returns the adapted optic of d.
func differentiate(d *Diagram, s selection) (derivative, error) {
	d, err := d.readyToDifferentiate()
	if err != nil {
		return derivative{}, err
	}
	image, err := applyOptic(d, s)
	if err != nil {
		return derivative{}, err
	}
	g, err := image.lenses.optic().Adapt(image.graph, image.marked.SourceType(), image.marked.TargetType())
	if err != nil {
		return derivative{}, err
	}
	g, err = orderCotangents(g, s.inputs, len(d.graph.Source()))
	if err != nil {
		return derivative{}, err
	}
	image.graph = g
	image.form = loose
	return derivative{image.draft, d.form == loose || image.lenses.dropsCotangent}, nil
}

// readyToDifferentiate expands the calls that have no reverse rule, and merges
// copies that feed copies. With one copy for a value, its cotangents are summed in
// one chain, in the order in which the reverse pass makes them.
func (d *Diagram) readyToDifferentiate() (*Diagram, error) {
	lacksRule := func(op *Op) bool { return isCall(op) && op.rule == nil }
	switch {
	case d.form == unadapted:
		return nil, errUnadapted
	case d.form != unmerged && !d.Contains(lacksRule):
		return d, nil
	}
	expanded, err := d.substitute(lacksRule)
	if err != nil {
		return nil, err
	}
	pruned, err := expanded.pruned()
	if _, isCycle := errors.AsType[*graph.CycleError](err); isCycle {
		// A cycle has no normal form, but it has an optic.
		expanded.form = loose
		return expanded.Diagram, nil
	}
	return pruned, err
}

// An opticImage is a derivative before adaptation, with what adaptation needs.
type opticImage struct {
	draft
	lenses *lenses
	marked *graph.Diagram
}

// applyOptic maps d, all of whose calls have a reverse rule, through the optic functor.
func applyOptic(d *Diagram, s selection) (opticImage, error) {
	marked, err := markActivity(d, s)
	if err != nil {
		return opticImage{}, err
	}
	l := &lenses{from: d, to: newLabels(), forTransposing: s.forTransposing}
	optic, forwardOps, err := l.optic().Scheduled(marked)
	if err != nil {
		return opticImage{}, err
	}
	result := l.to.diagram(optic, nil, nil)
	result.reverseOps = optic.Operations() - forwardOps
	result.form = unadapted
	return opticImage{draft{result, l.to}, l, marked}, nil
}

// orderCotangents permutes the last outputs of an adapted optic, which come in the
// order of the inputs, into the order of the chosen ones.
func orderCotangents(adapted *graph.Diagram, chosen []int32, inputs int) (*graph.Diagram, error) {
	if slices.IsSorted(chosen) {
		return adapted, nil
	}
	places, err := array.Sort(chosen, inputs)
	if err != nil {
		return nil, err
	}
	target := adapted.Target()
	values := len(target) - len(chosen)
	cotangents, err := array.Scatter(target[values:], places, len(chosen))
	if err != nil {
		return nil, err
	}
	return adapted.WithBoundary(adapted.Source(), slices.Concat(target[:values], cotangents))
}
