package rdc

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/rdc/prim"
)

func init() {
	signature[prim.PoolIndex] = generator{arity: 1, infer: inferPoolIndex, batch: batchInFirstAxis}
	signature[prim.Pool] = generator{arity: variadic, infer: inferPool, batch: batchInFirstAxis, reverse: func(r reversal) []Value {
		op := &Op{Kind: prim.Unpool, Window: r.op.Window, Type: Type{Shape: spaceOf(r.x.shape())}}
		return values(apply(op, append(values(r.dz), r.in[1:]...)...))
	}}
	signature[prim.Unpool] = generator{arity: variadic, infer: inferUnpool, batch: batchInFirstAxis, reverse: func(r reversal) []Value {
		return values(apply(&Op{Kind: prim.Pool, Window: r.op.Window}, append(values(r.dz), r.in[1:]...)...))
	}}
}

func checkPool(op *Op, in []Type) error {
	if len(in) != 1 && len(in) != 2 {
		return fmt.Errorf("takes 1 or 2 operands, not %d", len(in))
	}
	if err := op.Window.check(in[0].Rank() - 2); err != nil {
		return err
	}
	return cmp.Or(floats.check(in[0]), I32.Of(op.Window.Size...).Check())
}

// checkChoices requires the second operand, if any, to have a number for each window.
func checkChoices(in []Type, windows Type) error {
	if want := I32.Of(windows.Shape...); len(in) == 2 && !in[1].Equal(want) {
		return fmt.Errorf("the second operand must be %v", want)
	}
	return nil
}

func inferPool(op *Op, in []Type) ([]Type, error) {
	if err := checkPool(op, in); err != nil {
		return nil, err
	}
	windows, err := op.Window.slide(in[0], channelsOf(in[0]))
	return []Type{windows}, cmp.Or(err, checkChoices(in, windows))
}

func inferUnpool(op *Op, in []Type) ([]Type, error) {
	if err := checkPool(op, in); err != nil {
		return nil, err
	}
	image, err := op.Window.imageOf(in[0], op.Type.Shape, channelsOf(in[0]))
	return []Type{image}, cmp.Or(err, checkChoices(in, in[0]))
}

func inferPoolIndex(op *Op, in []Type) ([]Type, error) {
	out, err := inferPool(op, in)
	if err != nil {
		return nil, err
	}
	w := op.Window
	for axis, n := range spaceOf(in[0].Shape) {
		for window := range out[0].Shape[1+axis] {
			start := window*w.Stride[axis] - w.Padding[axis]
			skipped := (max(-start, 0) + w.Dilation[axis] - 1) / w.Dilation[axis]
			if skipped >= w.Size[axis] || start+skipped*w.Dilation[axis] >= n {
				return nil, errors.New("a window holds nothing but padding")
			}
			if last := out[0].Shape[1+axis] - 1; start >= 0 && last*w.Stride[axis]-w.Padding[axis] < n {
				break // the rest start within the image too
			}
		}
	}
	return result(I32, out[0].Shape...)
}

// pooling checks what a user gave, and applies f with the channels last.
func pooling(name string, kind prim.Kind, x Value, window Window, f func(image Value, w *Window) Value) Value {
	w, err := window.complete(x.Rank()-2, window.Size)
	if err == nil {
		shape := x.shape()
		image := x.DType().Of(slices.Concat(shape[:1], shape[2:], shape[1:2])...)
		_, err = (&Op{Kind: kind, Window: w}).infer([]Type{image})
	}
	if err != nil {
		return fail(name, err, x)
	}
	return channelsFirst(f(channelsLast(x), w))
}

func poolIndex(image Value, w *Window) Value {
	return apply(&Op{Kind: prim.PoolIndex, Window: w}, image)
}

// revealNaN is the identity, but the gradient of a NaN is NaN.
var revealNaN = pointwise("reveal_nan",
	func(x Value) Value { return x },
	func(_, z, dz Value) Value { return Select(Equal(z, z), dz, z) })

// MaxPool returns the largest element of each window of x [batch, channels,
// space...]. The gradient goes to the first of those that tie.
func MaxPool(x Value, window Window) Value {
	return pooling("max_pool", prim.PoolIndex, x, window, func(image Value, w *Window) Value {
		return revealNaN.Call(apply(&Op{Kind: prim.Pool, Window: w}, image, poolIndex(image, w)))
	})
}

// ArgMaxPool returns, as I32, the row-major position within each window of the
// element that [MaxPool] takes.
func ArgMaxPool(x Value, window Window) Value {
	return pooling("argmax_pool", prim.PoolIndex, x, window, poolIndex)
}

// SumPool adds up each window of x [batch, channels, space...].
func SumPool(x Value, window Window) Value {
	return pooling("sum_pool", prim.Pool, x, window, func(image Value, w *Window) Value {
		return apply(&Op{Kind: prim.Pool, Window: w}, image)
	})
}

// AvgPool averages each window of x [batch, channels, space...]. Padding counts
// as zeros.
func AvgPool(x Value, window Window) Value {
	return pooling("avg_pool", prim.Pool, x, window, func(image Value, w *Window) Value {
		return Div(apply(&Op{Kind: prim.Pool, Window: w}, image), product(w.Size))
	})
}
