package rdc

import (
	"fmt"
	"slices"
)

// Everything here is the reverse derivative, taken once or twice.

// JVP returns the forward derivative of d. It takes d's inputs and then a
// tangent for each of the inputs numbered wrt; no numbers means every float
// input. It returns d's outputs and then a tangent for each float output.
func JVP(d *Diagram, wrt ...int) (*Diagram, error) {
	reverse, err := VJP(d, wrt...)
	if err != nil {
		return nil, err
	}
	// The VJP is linear in its cotangents, so its own VJP in them is its transpose.
	inputs, outputs := d.Inputs(), d.Outputs()
	cotangents, gradients := reverse.Inputs()[len(inputs):], reverse.Outputs()[len(outputs):]
	transposed, err := differentiate(reverse, span(len(reverse.Outputs()))[len(outputs):], span(len(reverse.Inputs()))[len(inputs):])
	if err != nil {
		return nil, err
	}
	b := NewBuilder()
	in := b.Inputs(inputs...)
	for _, p := range cotangents {
		in = append(in, b.Full(p.Type, 0))
	}
	for _, i := range orEveryFloat(wrt, inputs) {
		in = append(in, b.Input("tangent."+inputs[i].Name, inputs[i].Type))
	}
	names := namesOf(outputs)
	for _, i := range floatPorts(outputs) {
		names = append(names, "tangent."+outputs[i].Name)
	}
	forward, err := b.Build(slices.Delete(b.Inline(transposed, in...), len(outputs), len(outputs)+len(gradients))...)
	return forward.WithOutputNames(names...), err
}

// HVP multiplies the Hessian of d's first output, a float scalar, by a vector.
// It takes d's inputs and then a part of the vector for each of the inputs
// numbered wrt; no numbers means every float input. It returns what [Gradient]
// does, and then a part of the product for each of those inputs.
func HVP(d *Diagram, wrt ...int) (*Diagram, error) {
	gradient, err := Gradient(d, wrt...)
	if err != nil {
		return nil, err
	}
	inputs, outputs := d.Inputs(), gradient.Outputs()
	wrt = orEveryFloat(wrt, inputs)
	product, err := differentiate(gradient, span(len(outputs))[len(outputs)-len(wrt):], wrt)
	if err != nil {
		return nil, err
	}
	// Cotangents are taken in the order of the outputs, which is that of wrt.
	for k, i := range wrt {
		product.inputNames[len(inputs)+k], product.outputNames[len(outputs)+k] = "tangent."+inputs[i].Name, "hvp."+inputs[i].Name
	}
	return product, nil
}

// maxJacobianOperations bounds a Jacobian, which has a reverse pass for each row.
const maxJacobianOperations = 1 << 22

// Jacobian differentiates each element of d's first output, a float tensor. It
// takes d's inputs. It returns d's outputs and then, for each of the inputs
// numbered wrt, a tensor with the output's axes followed by that input's; no
// numbers means every float input. Its cost grows with the output's size.
func Jacobian(d *Diagram, wrt ...int) (*Diagram, error) {
	if d.missing() {
		return nil, errNoDiagram
	}
	inputs, outputs := d.Inputs(), d.Outputs()
	if len(outputs) == 0 || !outputs[0].Type.DType.IsFloat() {
		return nil, fmt.Errorf("jacobian: the diagram's first output must be a float tensor")
	}
	y, wrt := outputs[0].Type, orEveryFloat(wrt, inputs)
	reverse, err := differentiate(d, []int{0}, wrt)
	if err != nil {
		return nil, err
	}
	if y.Size() > maxJacobianOperations/max(reverse.graph.Operations(), 1) {
		return nil, fmt.Errorf("jacobian: %v has too many elements for a reverse pass each: use VJP or JVP", y)
	}
	b := NewBuilder()
	in, rows := b.Inputs(inputs...), make([][]Value, len(wrt))
	for row := range y.Size() {
		unit := Cast(Equal(b.Iota(I32.Of(y.Shape...)), row), y.DType)
		for k, gradient := range b.Inline(reverse, append(slices.Clip(in), unit)...)[len(outputs):] {
			rows[k] = append(rows[k], gradient)
		}
	}
	results, names := b.Inline(d, in...), namesOf(outputs)
	for k, i := range wrt {
		t := inputs[i].Type.DType.Of(slices.Concat(y.Shape, inputs[i].Type.Shape)...)
		jacobian := b.Full(t, 0)
		if y.Size() > 0 {
			jacobian = Reshape(Stack(0, rows[k]...), t.Shape...)
		}
		results, names = append(results, jacobian), append(names, "jacobian."+inputs[i].Name)
	}
	jacobian, err := b.Build(results...)
	return jacobian.WithOutputNames(names...), err
}

// Grad returns f(x), and the gradient of its sum with respect to x. Where each
// element of f(x) depends on its own row of x, that is each one's derivative.
// Both results can be differentiated again, with respect to x or to anything
// else that f uses, so a loss may contain a derivative.
func Grad(f func(x Value) Value, x Value) (y, gradient Value) {
	b := x.b
	if f == nil || !x.DType().IsFloat() || !x.Valid() {
		failed := fail("grad", fmt.Errorf("it needs a function and a float"), x)
		return failed, failed
	}
	g := b.stage(func(_ *Builder, in []Value) []Value {
		y := f(in[0])
		return values(Sum(y), y)
	}, typesOf(values(x)))
	if g == nil {
		return Value{b: b}, Value{b: b}
	}
	d, err := Gradient(b.unnamed(g))
	if err != nil {
		return b.Fail(err), Value{b: b}
	}
	out := b.inlineStage(d, values(x))
	return out[1], out[2]
}

func namesOf(ports []Port) []string {
	names := make([]string, len(ports))
	for i, p := range ports {
		names[i] = p.Name
	}
	return names
}
