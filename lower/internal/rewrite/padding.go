package rewrite

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// padWithinConv gives a convolution the zeros around its image as its own padding,
// which needs no copy. Models from TensorFlow, and causal ones, pad in a step apart.
func padWithinConv(op *rdc.Op, in []rdc.Value) rdc.Value {
	if op.Kind != prim.Conv {
		return rdc.Value{}
	}
	window := *op.Window
	window.Padding = slices.Clone(window.Padding)
	window.PaddingAfter = slices.Clone(window.PaddingAfter)
	image := in[0]
	for {
		inner, axis, before, after := zeroPadded(image)
		isSpatial := axis >= 1 && axis <= len(window.Size)
		if !isSpatial {
			break
		}
		window.Padding[axis-1] += before
		window.PaddingAfter[axis-1] += after
		image = inner
	}
	if image == in[0] {
		return rdc.Value{}
	}
	padded := *op
	padded.Window = &window
	return apply(&padded, image, in[1])
}

// zeroPadded returns the value that v pads with zeros along an axis, or else the axis -1.
func zeroPadded(v rdc.Value) (inner rdc.Value, axis, before, after int) {
	concat, parts := v.Origin()
	if concat == nil || concat.Kind != prim.Concat {
		return v, -1, 0, 0
	}
	axis = concat.Axes[0]
	if len(parts) > 1 && is(parts[0], 0) {
		before = parts[0].Dim(axis)
		parts = parts[1:]
	}
	if len(parts) == 2 && is(parts[1], 0) {
		after = parts[1].Dim(axis)
		parts = parts[:1]
	}
	if len(parts) > 1 || parts[0].Dim(axis) == 0 {
		return v, -1, 0, 0
	}
	return parts[0], axis, before, after
}
