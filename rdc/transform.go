package rdc

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// Everything here is the reverse derivative, taken once or twice.

// JVP returns the forward derivative of d. It takes d's inputs and then a
// tangent for each of the inputs numbered wrt; no numbers means every float
// input. It returns d's outputs and then a tangent for each float output.
func JVP(d *Diagram, wrt ...int) (*Diagram, error) {
	s, err := d.selectAll(wrt)
	if err != nil {
		return nil, err
	}
	return forwardDerivative(d, s)
}

// forwardDerivative is [JVP] with tangents for the selected inputs and outputs.
func forwardDerivative(d *Diagram, s selection) (*Diagram, error) {
	s.forTransposing = true
	vjp, err := differentiate(d, s)
	if err != nil {
		return nil, err
	}
	// The VJP is linear in its cotangents, so its own VJP in them is its transpose.
	inputs, outputs := len(d.graph.Source()), len(d.graph.Target())
	cotangents := positionsFrom(inputs, inputs+len(s.outputs))
	gradients := positionsFrom(outputs, outputs+len(s.inputs))
	transposed, err := differentiate(vjp.Diagram, selection{outputs: gradients, inputs: cotangents})
	if err != nil {
		return nil, err
	}

	// The transpose does not depend on the cotangents, so zeros will do for them.
	b := newBuilder(transposed.labels)
	zeros, err := b.Build(mapped(s.outputs, func(i int32) Value {
		return b.Full(d.typeOfWire(d.graph.Target()[i]), 0)
	})...)
	if err != nil {
		return nil, err
	}
	g, err := plugIn(zeros.graph, transposed.graph, inputs)
	if err != nil {
		return nil, err
	}
	withoutGradients := slices.Concat(g.Target()[:outputs], g.Target()[outputs+len(gradients):])
	g, err = g.WithBoundary(g.Source(), withoutGradients)
	if err != nil {
		return nil, err
	}
	inputNames := d.inputSide().derive(d.inputNames, "tangent.", s.inputs)
	outputNames := d.outputSide().derive(d.outputNames, "tangent.", s.outputs)
	return draft{b.labels.diagram(g, inputNames, outputNames), b.labels}.pruned()
}

// plugIn joins the outputs of constants, which has no inputs, to those inputs of g
// that start at a position.
func plugIn(constants, g *graph.Diagram, position int) (*graph.Diagram, error) {
	both, err := graph.Tensor(constants, g)
	if err != nil {
		return nil, err
	}
	n := len(constants.Target())
	source, target := both.Source(), both.Target()
	open, err := both.WithBoundary(slices.Concat(source[:position], source[position+n:]), target[n:])
	if err != nil {
		return nil, err
	}
	return open.Unify(target[:n], source[position:position+n])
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
	inputs, err := d.selectInputs(wrt)
	if err != nil {
		return nil, err
	}
	gradients := positionsFrom(len(d.graph.Target()), len(gradient.graph.Target()))
	product, err := differentiate(gradient, selection{outputs: gradients, inputs: inputs})
	if err != nil {
		return nil, err
	}
	// Cotangents are taken in the order of the outputs, which is that of wrt.
	product.inputNames = d.inputSide().derive(d.inputNames, "tangent.", inputs)
	product.outputNames = d.inputSide().derive(gradient.outputNames, "hvp.", inputs)
	return product.Diagram, nil
}

// Grad returns f(x), and the gradient of its sum with respect to x. Where each
// element of f(x) depends on its own row of x, that is each one's derivative.
// Both results can be differentiated again, with respect to x or to anything
// else that f uses, so a loss may contain a derivative.
func Grad(f func(x Value) Value, x Value) (y, gradient Value) {
	b := x.b.current()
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
	d, err := Gradient(b.labels.unnamed(g))
	if err != nil {
		return b.Fail(err), Value{b: b}
	}
	out := b.inlineStage(d, values(x))
	return out[1], out[2]
}

// Tangent returns f(x), and its derivative at x in the direction dx, which has x's type.
// It is to [JVP] what [Grad] is to [Gradient]: f may use values from around it, and
// both results can be differentiated again.
func Tangent(f func(x Value) Value, x, dx Value) (y, dy Value) {
	b := builderOf(values(x, dx)).current()
	if f == nil || !x.Valid() || !x.DType().IsFloat() || !x.sharedType().Equal(dx.sharedType()) {
		failed := fail("tangent", errors.New("it needs a function and two floats of one type"), x, dx)
		return failed, failed
	}
	g := b.stage(func(_ *Builder, in []Value) []Value {
		y := f(in[0])
		if !y.DType().IsFloat() {
			return values(fail("tangent", errors.New("the function must return a float"), y))
		}
		return values(y)
	}, typesOf(values(x)))
	if g == nil {
		return Value{b: b}, Value{b: b}
	}
	d, err := JVP(b.labels.unnamed(g))
	if err != nil {
		return b.Fail(err), Value{b: b}
	}
	out := b.inlineStage(d, values(x, dx))
	return out[0], out[1]
}
