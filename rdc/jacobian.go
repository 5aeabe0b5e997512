package rdc

import (
	"errors"
	"slices"
)

// mostBatchedElements bounds a value in the reverse passes of a Jacobian that run together.
const mostBatchedElements = 1 << 22

// Jacobian differentiates each element of d's first output, a float tensor. It
// takes d's inputs. It returns d's outputs and then, for each of the inputs
// numbered wrt, a tensor with the output's axes followed by that input's; no
// numbers means every float input. It runs a reverse pass for each element of the
// output, batched by [Vmap].
func Jacobian(d *Diagram, wrt ...int) (*Diagram, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	outputs := d.Outputs()
	if len(outputs) == 0 || !outputs[0].Type.DType.IsFloat() {
		return nil, errors.New("jacobian: the diagram's first output must be a float tensor")
	}
	chosen, err := d.selectInputs(wrt)
	if err != nil {
		return nil, err
	}
	names := d.inputSide().derive(d.outputNames, "jacobian.", chosen)
	return withJacobians(d, []int32{0}, chosen, names)
}

// Hessian returns the second derivatives of d's first output, a float scalar. It takes
// d's inputs. It returns what [Gradient] does, and then a block for each pair of the
// inputs numbered wrt, row by row; no numbers means every float input. A block has the
// axes of its first input and then those of its second, and is named "hessian.first.second".
func Hessian(d *Diagram, wrt ...int) (*Diagram, error) {
	gradient, err := Gradient(d, wrt...)
	if err != nil {
		return nil, err
	}
	chosen, err := d.selectInputs(wrt)
	if err != nil {
		return nil, err
	}
	names := gradient.outputNames
	for _, row := range pick(d.Inputs(), chosen) {
		names = d.inputSide().derive(names, "hessian."+row.Name+".", chosen)
	}
	gradients := positionsFrom(len(d.graph.Target()), len(gradient.graph.Target()))
	return withJacobians(gradient, gradients, chosen, names)
}

// withJacobians follows d's outputs with the Jacobian of each of some outputs in each of some inputs.
func withJacobians(d *Diagram, outputs, inputs []int32, names []string) (*Diagram, error) {
	b := NewBuilder()
	in := b.Inputs(d.Inputs()...)
	results := b.Inline(d, in...)
	for _, output := range outputs {
		derivative, err := differentiate(d, selection{outputs: []int32{output}, inputs: inputs})
		if err != nil {
			return nil, err
		}
		vjp := derivative.labels.unnamed(derivative.graph)
		y := d.typeOfWire(d.graph.Target()[output])

		// Row i is the VJP of the cotangent that is 1 at element i and 0 elsewhere.
		rows := mapOverRows(b, y.Size(), vjp, func(row Value) []Value {
			unit := Cast(Equal(b.Iota(I32.Of(y.Shape...)), row), y.DType)
			return b.Inline(vjp, append(slices.Clip(in), unit)...)[len(d.graph.Target()):]
		})
		if b.Err() != nil {
			return nil, b.Err()
		}
		for k, i := range inputs {
			results = append(results, Reshape(rows[k], slices.Concat(y.Shape, in[i].shape())...))
		}
	}
	jacobians, err := b.Build(results...)
	return jacobians.WithOutputNames(names...), err
}

// mapOverRows stacks f's results for the row numbers from 0 to count. A row's values are
// those of a diagram. If all the rows' would be too large, a loop takes some rows at a time.
func mapOverRows(b *Builder, count int, perRow *Diagram, f func(row Value) []Value) []Value {
	batched := func(rows Value) []Value { return Vmap(func(row []Value) []Value { return f(row[0]) }, rows) }
	largest := 1
	for _, label := range perRow.graph.WireLabels() {
		largest = max(largest, perRow.types[label].Size())
	}
	atOnce := max(mostBatchedElements/largest, 1)
	if count <= atOnce {
		return batched(b.Iota(I32.Of(count)))
	}
	rounds := (count + atOnce - 1) / atOnce
	atOnce = (count + rounds - 1) / rounds
	_, stacks := Scan(nil, values(b.Iota(I32.Of(rounds, atOnce))), func(_, rows []Value) (_, y []Value) {
		return nil, batched(rows[0])
	})
	if b.Err() != nil {
		return nil
	}
	return mapped(stacks, func(stack Value) Value {
		all := Reshape(stack, slices.Concat([]int{rounds * atOnce}, stack.shape()[2:])...)
		return Slice(all, 0, 0, count)
	})
}
