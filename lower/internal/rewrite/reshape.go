package rewrite

import (
	"cmp"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// A reshape splits and merges axes, in blocks that have as many elements before as
// after. If the axes of each block lay together before a transposition, the blocks
// can be reshaped there, and the result transposed:
//
//	x [N,H,W,C] → transpose [N,C,H,W] → reshape [N,G,K,H,W]
//	x [N,H,W,C] → reshape [N,H,W,G,K] → transpose [N,G,K,H,W]
//
// So a group normalisation, a shuffle of channels or pixels, and an upsampling by
// repetition all leave an image's channels last.

// A block is a run of axes that a reshape turns into another run.
type block struct {
	sources []int // the axes of the untransposed value, without those of length 1
	results []int // the axes of the reshaped value
}

// reshapeBeforeTranspose is the rule for a reshape of a transposed value.
func reshapeBeforeTranspose(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Reshape || in[0].Type().Size() <= 1 {
		return rdc.Value{}
	}
	v := unreshaped(in[0])
	x, order := transposition(v)
	if len(order) <= 2 {
		return rdc.Value{}
	}
	shape := op.Type.Shape
	blocks := blocksOf(v.Shape(), order, shape)
	// Each block goes where its outermost axis was, and a block of ones stays first.
	slices.SortStableFunc(blocks, func(a, b block) int { return cmp.Compare(a.position(), b.position()) })
	var sources, results []int
	for _, b := range blocks {
		sources = append(sources, b.sources...)
		results = append(results, b.results...)
	}
	if !slices.IsSorted(sources) {
		// The reshape needs a copy. That may as well lay out an image as a convolution reads it.
		if !hasChannelsLast(results) {
			return rdc.Value{}
		}
		x = rdc.Transpose(x, append(axesOfOne(x), sources...)...)
	}
	return rdc.Transpose(rdc.Reshape(x, flow.Pick(shape, results)...), flow.Inverse(results)...)
}

// unreshaped returns the operand of v if that is a reshape, and otherwise v.
func unreshaped(v rdc.Value) rdc.Value {
	if reshape, original := madeBy(prim.Reshape, v); reshape != nil {
		return original
	}
	return v
}

// transposition returns the value that an order transposes to v, or a nil order.
// It sees through a broadcast.
func transposition(v rdc.Value) (x rdc.Value, order []int) {
	broadcast, small := madeBy(prim.Broadcast, v)
	if broadcast == nil {
		small = v
	}
	transpose, _ := madeBy(prim.Transpose, small)
	if transpose == nil {
		return rdc.Value{}, nil
	}
	return untransposed(v, transpose.Axes), transpose.Axes
}

// blocksOf divides the reshape of a value that an order has transposed. A new axis of
// length 1 joins the block before it, since a broadcast may go on to repeat that axis.
func blocksOf(from, order, to []int) []block {
	blocks := []block{{}}
	next := 0 // the first axis of from that no block has
	taken, made := 1, 1
	for axis, length := range to {
		if length > 1 && taken == made {
			blocks = append(blocks, block{})
		}
		b := &blocks[len(blocks)-1]
		b.results = append(b.results, axis)
		made *= length
		for ; taken < made; next++ {
			taken *= from[next]
			if from[next] > 1 {
				b.sources = append(b.sources, order[next])
			}
		}
	}
	return blocks
}

func (b block) position() int {
	if len(b.sources) == 0 {
		return -1
	}
	return slices.Min(b.sources)
}

// hasChannelsLast reports whether an order of an image's axes is 0, 2, 3, …, 1.
func hasChannelsLast(order []int) bool {
	last := len(order) - 1
	return last >= 3 && order[last] == 1 && slices.IsSorted(order[:last])
}

func axesOfOne(v rdc.Value) (axes []int) {
	for axis, length := range v.Shape() {
		if length == 1 {
			axes = append(axes, axis)
		}
	}
	return axes
}
