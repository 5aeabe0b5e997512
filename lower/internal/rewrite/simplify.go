package rewrite

import (
	"math"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Simplify is a peephole optimiser. In one pass it folds constants, merges views,
// applies the identities that IEEE arithmetic obeys, and does elementwise work before
// a broadcast and not after it. An operation's operands have been simplified by the
// time it is visited, so simplifications cascade.
func Simplify(d *rdc.Diagram) (*rdc.Diagram, error) { return d.Rewrite(simplify) }

func simplify(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
	if v := firstMatch(op, in, mergeViews, transposedProduct, sliceOfConcat, identities, constantCondition, beforeBroadcast); v.Valid() {
		return []rdc.Value{v}
	}
	if constants := fold(op, in); constants != nil {
		return constants
	}
	return b.Apply(op, in...)
}

// mergeViews turns two rearrangements of one kind into one.
func mergeViews(op *rdc.Op, in []rdc.Value) rdc.Value {
	inner, x := madeBy(op.Kind, in[0])
	switch {
	case inner == nil:
	case op.Kind == prim.Reshape:
		return rdc.Reshape(x, op.Type.Shape...)
	case op.Kind == prim.Broadcast:
		return rdc.Broadcast(x, op.Type.Shape...)
	case op.Kind == prim.Transpose:
		return rdc.Transpose(x, flow.Pick(inner.Axes, op.Axes)...)
	}
	return rdc.Value{}
}

// transposedProduct computes (x·y)ᵀ as yᵀ·xᵀ, if it is much larger than x and y, as the
// scores of attention are. What follows can then work along its rows.
func transposedProduct(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Transpose || !flow.SwapsLastTwo(op.Axes) {
		return rdc.Value{}
	}
	product, factors := in[0].Origin()
	if product == nil || product.Kind != prim.MatMul {
		return rdc.Value{}
	}
	x, y := factors[0], factors[1]
	if in[0].Type().Size() < 4*(x.Type().Size()+y.Type().Size()) {
		return rdc.Value{}
	}
	return apply(product, rdc.Transpose(y, op.Axes...), rdc.Transpose(x, op.Axes...))
}

// maxSearchedParts keeps the slices of a long concatenation from costing quadratic time.
const maxSearchedParts = 1024

// sliceOfConcat slices just the part that holds all the elements, if one does.
func sliceOfConcat(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Slice || op.Step != 1 {
		return rdc.Value{}
	}
	concat, parts := in[0].Origin()
	if concat == nil || concat.Kind != prim.Concat || concat.Axes[0] != op.Axes[0] || len(parts) > maxSearchedParts {
		return rdc.Value{}
	}
	axis, start := op.Axes[0], op.Start
	for _, part := range parts {
		if start >= 0 && start+op.Count <= part.Dim(axis) {
			return rdc.Slice(part, axis, start, start+op.Count)
		}
		start -= part.Dim(axis)
	}
	return rdc.Value{}
}

// identities has no x+0, since -0+0 is +0, and no x·0, since Inf·0 is NaN.
func identities(op *rdc.Op, in []rdc.Value) rdc.Value {
	x, y := in[0], in[len(in)-1]
	switch kind := op.Kind; {
	case kind == prim.StopGradient,
		kind == prim.Sub && is(y, 0),
		(kind == prim.Mul || kind == prim.Div || kind == prim.Pow) && is(y, 1):
		return x
	case kind == prim.Mul && is(x, 1):
		return y
	case kind == prim.Pow && is(y, 2):
		return rdc.Square(x)
	case kind == prim.Neg, kind == prim.Not:
		_, original := madeBy(kind, x)
		return original
	case kind == prim.Div:
		// The reciprocal of a power of two is exact, if it is in range.
		c, _ := uniform(y)
		fraction, exponent := math.Frexp(c)
		if math.Abs(fraction) == 0.5 && max(exponent, -exponent) < 126 {
			return rdc.Mul(x, 1/c)
		}
	}
	return rdc.Value{}
}

// beforeBroadcast shrinks an elementwise operation along the axes on which all
// its operands are broadcast.
func beforeBroadcast(op *rdc.Op, in []rdc.Value) rdc.Value {
	if !flow.IsElementwise(op.Kind) {
		return rdc.Value{}
	}
	var shape []int // the smallest that all the operands broadcast to
	small := make([]rdc.Value, len(in))
	for i, v := range in {
		_, small[i] = madeBy(prim.Broadcast, v)
		if !small[i].Valid() {
			return rdc.Value{}
		}
		if i == 0 {
			shape = small[0].Shape()
		}
		for axis, n := range small[i].Shape() {
			if n != 1 {
				shape[axis] = n
			}
		}
	}
	if slices.Equal(shape, in[0].Shape()) || in[0].Type().Size() == 0 {
		return rdc.Value{}
	}
	for i, v := range small {
		small[i] = rdc.Broadcast(v, shape...)
	}
	results := simplify(in[0].Builder(), op, small)
	if len(results) == 0 {
		return rdc.Value{}
	}
	return rdc.Broadcast(results[0], in[0].Shape()...)
}
