package rdc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

// The three primitives are the partial derivatives of one trilinear form,
// Σ y·conv(x, w), so each reverses to the other two.
func init() {
	signature[prim.Conv] = generator{arity: 2, infer: inferConv, batch: batchConv, reverse: func(r reversal) []Value {
		return values(convInput(r.op, r.dz, r.y, spaceOf(r.x.shape())), convAs(prim.ConvFilter, r.op, r.x, r.dz))
	}}
	signature[prim.ConvInput] = generator{arity: 2, infer: inferConvInput, batch: batchConv, reverse: func(r reversal) []Value {
		return values(convAs(prim.Conv, r.op, r.dz, r.y), convAs(prim.ConvFilter, r.op, r.dz, r.x))
	}}
	signature[prim.ConvFilter] = generator{arity: 2, infer: inferConvFilter, batch: batchConv, reverse: func(r reversal) []Value {
		return values(convInput(r.op, r.y, r.dz, spaceOf(r.x.shape())), convAs(prim.Conv, r.op, r.x, r.dz))
	}}
}

func convAs(kind prim.Kind, like *Op, a, b Value) Value {
	return apply(&Op{Kind: kind, Window: like.Window, Count: like.Count}, a, b)
}

func convInput(like *Op, y, w Value, space []int) Value {
	return apply(&Op{Kind: prim.ConvInput, Window: like.Window, Count: like.Count, Type: Type{Shape: space}}, y, w)
}

// batchConv makes the examples into further images if they share the filter. Otherwise
// each becomes its own groups of channels, which are the last axis of every operand and result.
func batchConv(m *batcher, op *Op, in []batchValue) []batchValue {
	if op.Kind != prim.ConvFilter && !in[1].hasAxis {
		return []batchValue{m.splitFirstAxis(apply(op, m.joinFirstAxis(in[0]), in[1].Value))}
	}
	intoChannels := func(v batchValue) Value {
		shape := v.exampleType().Shape
		last := len(shape) - 1
		return Reshape(MoveAxis(m.spread(v), 0, -2), withLength(shape, last, m.size*shape[last])...)
	}
	grouped := *op
	grouped.Count *= m.size
	z := apply(&grouped, mapped(in, intoChannels)...)
	shape := z.Shape()
	last := len(shape) - 1
	return oneBatch(MoveAxis(Reshape(z, append(shape[:last], m.size, z.Dim(-1)/m.size)...), -2, 0))
}

func checkConv(op *Op, in []Type) error {
	if err := op.Window.check(in[0].Rank() - 2); err != nil {
		return err
	}
	if in[0].Rank() != in[1].Rank() {
		return errors.New("the operands must have the same number of axes")
	}
	if op.Count < 1 || op.Count > maxElements {
		return fmt.Errorf("there cannot be %d groups", op.Count)
	}
	return floats.check(in...)
}

func channelsOf(t Type) int { return t.Shape[t.Rank()-1] }

// filterOf returns the type of the filter between so many channels.
func filterOf(op *Op, d DType, in, out int) (Type, error) {
	if in%op.Count != 0 || out%op.Count != 0 {
		return Type{}, fmt.Errorf("%d channels in and %d out do not divide into %d groups", in, out, op.Count)
	}
	return d.Of(append(slices.Clone(op.Window.Size), in/op.Count, out)...), nil
}

func checkFilter(op *Op, filter Type, in, out int) error {
	want, err := filterOf(op, filter.DType, in, out)
	if err == nil && !want.Equal(filter) {
		err = fmt.Errorf("the filter must be %v", want)
	}
	return err
}

func inferConv(op *Op, in []Type) ([]Type, error) {
	if err := checkConv(op, in); err != nil {
		return nil, err
	}
	y, err := op.Window.slide(in[0], channelsOf(in[1]))
	return []Type{y}, cmp.Or(err, checkFilter(op, in[1], channelsOf(in[0]), channelsOf(in[1])))
}

func inferConvInput(op *Op, in []Type) ([]Type, error) {
	if err := checkConv(op, in); err != nil {
		return nil, err
	}
	channels := in[1].Shape[in[1].Rank()-2] * op.Count
	x, err := op.Window.imageOf(in[0], op.Type.Shape, channels)
	return []Type{x}, cmp.Or(err, checkFilter(op, in[1], channels, channelsOf(in[0])))
}

func inferConvFilter(op *Op, in []Type) ([]Type, error) {
	if err := checkConv(op, in); err != nil {
		return nil, err
	}
	if y, err := op.Window.slide(in[0], channelsOf(in[1])); err != nil || !y.Equal(in[1]) {
		return nil, cmp.Or(err, fmt.Errorf("the second operand must be %v", y))
	}
	w, err := filterOf(op, in[0].DType, channelsOf(in[0]), channelsOf(in[1]))
	return []Type{w}, err
}

// convOp checks what a user gave for a convolution, in the user's layout. No
// groups means one.
func convOp(x, weight Value, window Window, groups int) (*Op, error) {
	if x.Rank() < 3 || weight.Rank() != x.Rank() {
		return nil, errors.New("the input must be [batch, channels, space...], and the weight have as many axes")
	}
	size := weight.shape()[2:]
	if len(window.Size) > 0 && !slices.Equal(window.Size, size) && !slices.Equal(slices.Repeat(window.Size, len(size)), size) {
		return nil, fmt.Errorf("the window's size %s is not the weight's", list(window.Size))
	}
	window.Size = size
	complete, err := window.complete(len(size), []int{1})
	if err != nil {
		return nil, err
	}
	op := &Op{Kind: prim.Conv, Window: complete, Count: cmp.Or(groups, 1)}
	return op, checkConv(op, typesOf(values(x, weight)))
}

// asFilter reorders a weight [a, b, size...] to [size..., b, a].
func asFilter(weight Value) Value { return Transpose(weight, append(span(weight.Rank())[2:], 1, 0)...) }

// Conv slides a weight [out, in/groups, size...] over x [batch, in, space...],
// in 1 to 3 dimensions, as PyTorch's conv1d to conv3d do.
func Conv(x, weight Value, window Window, groups int) Value {
	op, err := convOp(x, weight, window, groups)
	if err == nil && x.Dim(1) != weight.Dim(1)*op.Count {
		err = fmt.Errorf("the input has %d channels, but the weight takes %d", x.Dim(1), weight.Dim(1)*op.Count)
	}
	if err != nil {
		return fail("conv", err, x, weight)
	}
	image, filter := channelsLast(x), asFilter(weight)
	if _, err := inferConv(op, typesOf(values(image, filter))); image.Valid() && filter.Valid() && err != nil {
		return fail("conv", err, x, weight)
	}
	return channelsFirst(apply(op, image, filter))
}

// ConvTranspose is the transpose of [Conv], with a weight [in, out/groups,
// size...]. Where a stride leaves the result's size open, outputPadding adds to
// the smallest.
func ConvTranspose(x, weight Value, window Window, groups int, outputPadding ...int) Value {
	op, err := convOp(x, weight, window, groups)
	if err == nil && x.Dim(1) != weight.Dim(0) {
		err = fmt.Errorf("the input has %d channels, but the weight takes %d", x.Dim(1), weight.Dim(0))
	}
	if err == nil && len(outputPadding) > 1 && len(outputPadding) != x.Rank()-2 {
		err = fmt.Errorf("the output padding %s does not suit %d spatial axes", list(outputPadding), x.Rank()-2)
	}
	if err != nil {
		return fail("conv_transpose", err, x, weight)
	}
	w, space, beyond := op.Window, x.Shape()[2:], make([]int, x.Rank()-2)
	for axis, n := range space {
		extra := 0
		if len(outputPadding) > 0 {
			extra = outputPadding[axis%len(outputPadding)]
		}
		space[axis] = (n-1)*w.Stride[axis] + w.reach(axis) - w.Padding[axis] - w.PaddingAfter[axis] + extra
		if extra < 0 || n == 0 || space[axis] < 0 {
			return fail("conv_transpose", fmt.Errorf("spatial axis %d is empty, or its padding leaves no result", axis), x, weight)
		}
		// What lies a whole stride past the last window comes out of the padding, or is zero.
		cropped := min(extra, w.PaddingAfter[axis])
		w.PaddingAfter[axis] -= cropped
		beyond[axis] = max(extra-cropped-w.Stride[axis]+1, 0)
		space[axis] -= beyond[axis]
	}
	y := channelsFirst(convInput(op, channelsLast(x), asFilter(weight), space))
	for axis, n := range beyond {
		y = Pad(y, 2+axis, 0, n, 0)
	}
	return y
}
