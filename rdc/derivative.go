package rdc

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
	"github.com/rdcc/rdcc/rdc/prim"
)

// VJP returns the reverse derivative of d: the adapted optic. It takes d's
// inputs and then a cotangent for each float output. It returns d's outputs and
// then the cotangents of the inputs numbered wrt, in that order; no numbers
// means every float input.
func VJP(d *Diagram, wrt ...int) (*Diagram, error) {
	return differentiate(d, floatPorts(d.Outputs()), wrt)
}

// Gradient differentiates d's first output, a float scalar. The result takes
// d's inputs. It returns d's outputs and then the gradients for the inputs
// numbered wrt, in that order; no numbers means every float input.
func Gradient(d *Diagram, wrt ...int) (*Diagram, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	outputs := d.Outputs()
	if len(outputs) == 0 {
		return nil, fmt.Errorf("gradient: the diagram has no output")
	}
	if t := outputs[0].Type; !t.DType.IsFloat() || t.Rank() != 0 {
		return nil, fmt.Errorf("gradient: the first output is %v, not a float scalar: sum it, or use VJP", t)
	}
	reverse, err := differentiate(d, []int{0}, wrt)
	if err != nil {
		return nil, err
	}
	b := NewBuilder()
	inputs := append(b.Inputs(d.Inputs()...), b.Full(outputs[0].Type, 1))
	gradient, err := b.Build(b.Inline(reverse, inputs...)...)
	return gradient.WithOutputNames(reverse.outputNames...), err
}

func floatPorts(ports []Port) []int {
	var floats []int
	for i, p := range ports {
		if p.Type.DType.IsFloat() {
			floats = append(floats, i)
		}
	}
	return floats
}

// differentiate maps d through the optic functor, with cotangents on the
// outputs numbered of and on the inputs numbered wrt.
func differentiate(d *Diagram, of, wrt []int) (*Diagram, error) {
	d, err := d.expand(func(op *Op) bool { return op.Kind == prim.Call && op.rule == nil })
	if err != nil {
		return nil, err
	}
	inputs, outputs := d.Inputs(), d.Outputs()
	if len(wrt) == 0 {
		wrt = floatPorts(inputs)
	}
	if err := checkDifferentiable(inputs, wrt); err != nil {
		return nil, err
	}
	marked, err := markActive(d, of, wrt)
	if err != nil {
		return nil, err
	}
	l := lenses{from: d, to: newLabels()}
	adapted, err := optics.Optic{Forward: l.forward, Reverse: l.reverse, Lens: l.lens}.Adapted(marked)
	if err != nil {
		return nil, err
	}

	// The cotangents come in the order of the inputs; put them in that of wrt.
	target, sorted := slices.Clone(adapted.Target()), slices.Sorted(slices.Values(wrt))
	inputNames, outputNames := slices.Clone(d.inputNames), slices.Clone(d.outputNames)
	for k, i := range wrt {
		at, _ := slices.BinarySearch(sorted, i)
		target[len(outputs)+k] = adapted.Target()[len(outputs)+at]
		outputNames = append(outputNames, "grad."+inputs[i].Name)
	}
	for _, i := range of {
		inputNames = append(inputNames, "cotangent."+outputs[i].Name)
	}
	if adapted, err = adapted.WithBoundary(adapted.Source(), target); err != nil {
		return nil, err
	}
	return l.to.diagram(adapted, inputNames, outputNames), nil
}

func checkDifferentiable(inputs []Port, wrt []int) error {
	seen := make([]bool, len(inputs))
	for _, i := range wrt {
		switch {
		case i < 0 || i >= len(inputs):
			return fmt.Errorf("cannot differentiate by input %d: the diagram has %d", i, len(inputs))
		case !inputs[i].Type.DType.IsFloat():
			return fmt.Errorf("cannot differentiate by %s: %v is not a float type", inputs[i].Name, inputs[i].Type)
		case seen[i]:
			return fmt.Errorf("cannot differentiate by %s twice at once", inputs[i].Name)
		}
		seen[i] = true
	}
	return nil
}

// markActive relabels each wire as 2·label, plus 1 if it is active: if it lies
// on a differentiable path from a chosen input to a chosen output, or is one of
// those itself. Only active wires get a reverse object. That saves work, and it
// keeps a zero cotangent from meeting an infinite derivative and making a NaN.
func markActive(d *Diagram, of, wrt []int) (*graph.Diagram, error) {
	g := d.graph
	order, err := g.Order()
	if err != nil {
		return nil, err
	}
	wireLabels, opLabels := g.WireLabels(), g.OperationLabels()
	passes := make([]bool, len(d.ops))
	for label, op := range d.ops {
		passes[label] = signature[op.Kind].reverse != nil
	}
	spread := func(seeds []int32, from, to func(int) []int32) []bool {
		reached := make([]bool, g.Wires())
		for _, w := range seeds {
			reached[w] = true
		}
		for _, x := range order {
			if passes[opLabels[x]] && slices.ContainsFunc(from(int(x)), func(w int32) bool { return reached[w] }) {
				for _, w := range to(int(x)) {
					reached[w] = d.types[wireLabels[w]].DType.IsFloat()
				}
			}
		}
		return reached
	}
	sources, targets := pick(g.Source(), wrt), pick(g.Target(), of)
	varied := spread(sources, g.Inputs, g.Outputs)
	order = slices.Clone(order)
	slices.Reverse(order)
	useful := spread(targets, g.Outputs, g.Inputs)
	for _, w := range slices.Concat(sources, targets) {
		varied[w], useful[w] = true, true
	}

	var marked graph.Builder
	for w, label := range wireLabels {
		if varied[w] && useful[w] {
			marked.Wire(2*label + 1)
		} else {
			marked.Wire(2 * label)
		}
	}
	for x, label := range opLabels {
		marked.Operation(label, g.Inputs(x), g.Outputs(x))
	}
	return marked.Build(g.Source(), g.Target())
}

func isActive(marked graph.Label) bool { return marked%2 == 1 }
