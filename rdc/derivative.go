package rdc

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/optics"
)

// VJP returns the reverse derivative of d: the adapted optic. It takes d's
// inputs and then a cotangent for each float output. It returns d's outputs and
// then the cotangents of the inputs numbered wrt, in that order; no numbers
// means every float input.
func VJP(d *Diagram, wrt ...int) (*Diagram, error) {
	return differentiate(d, floatPorts(d.Outputs()), orEveryFloat(wrt, d.Inputs()))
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
	reverse, err := differentiate(d, []int{0}, orEveryFloat(wrt, d.Inputs()))
	if err != nil {
		return nil, err
	}
	b := NewBuilder()
	inputs := append(b.Inputs(d.Inputs()...), b.Full(outputs[0].Type, 1))
	gradient, err := b.Build(b.Inline(reverse, inputs...)...)
	return gradient.WithOutputNames(reverse.outputNames...), err
}

func orEveryFloat(chosen []int, ports []Port) []int {
	if len(chosen) == 0 {
		return floatPorts(ports)
	}
	return chosen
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

// differentiate adapts the optic of d, with cotangents on the outputs numbered
// of and on the inputs numbered wrt.
func differentiate(d *Diagram, of, wrt []int) (*Diagram, error) {
	inputs, outputs := d.Inputs(), d.Outputs()
	result, err := throughOptic(d, of, wrt, optics.Optic.Adapted)
	if err != nil {
		return nil, err
	}
	adapted := result.graph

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
	result.inputNames, result.outputNames = inputNames, outputNames
	result.graph, err = adapted.WithBoundary(adapted.Source(), target)
	return result, err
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
