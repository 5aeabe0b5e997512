package models

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

var windowOptions = []string{"size", "stride", "padding", "dilation"}

// Conv convolves [batch, channels, space...] to so many channels, in 1 to 3
// dimensions. The weights have PyTorch's shapes and first values. It takes
// [Size], [Stride], [Padding], [Dilation], [Groups], [NoBias] and [Init].
func Conv(channels, size int, options ...Option) Layer {
	accepted := slices.Concat(windowOptions, []string{"groups", "bias", "init"})
	return configured("conv", options, accepted, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		s.check("conv", isImage(x))
		weight, usual := o.filter(s, "conv", x, size, channels, x.Dim(1))
		return o.addBias(s, "bias", usual, rdc.Conv(x, weight, o.window, o.groups), 1)
	})
}

// ConvTranspose is the transpose of [Conv], which a stride makes enlarge an
// image. It takes Conv's options and [OutputPadding].
func ConvTranspose(channels, size int, options ...Option) Layer {
	accepted := slices.Concat(windowOptions, []string{"output padding", "groups", "bias", "init"})
	return configured("conv_transpose", options, accepted, func(s *Scope, x rdc.Value, o settings) rdc.Value {
		s.check("conv_transpose", isImage(x))
		weight, usual := o.filter(s, "conv_transpose", x, size, x.Dim(1), channels)
		return o.addBias(s, "bias", usual, rdc.ConvTranspose(x, weight, o.window, o.groups, o.outputPadding...), 1)
	})
}

// filter declares a weight [outer, inner/groups, size...].
func (o settings) filter(s *Scope, layer string, x rdc.Value, size, outer, inner int) (rdc.Value, Initializer) {
	sizes := o.sized(size).Size
	if len(sizes) == 1 {
		sizes = slices.Repeat(sizes, max(x.Rank()-2, 1))
	}
	if !s.check(layer, atLeastOne("the channels", min(outer, inner)), atLeastOne("the size", slices.Min(sizes)), atLeastOne("the groups", o.groups),
		unless(len(sizes) == x.Rank()-2, "there are %d sizes for the %d spatial axes of %v", len(sizes), x.Rank()-2, x)) ||
		!s.check(layer, unless(outer%o.groups == 0 && inner%o.groups == 0, "%d and %d channels do not divide into %d groups", inner, outer, o.groups)) {
		return x, nil
	}
	shape := append([]int{outer, inner / o.groups}, sizes...)
	usual := likePyTorch(rdc.Type{Shape: shape[1:]}.Size())
	return o.weight(s, "weight", usual, shape...), usual
}

// sized is the window, of the given size unless an option gave one.
func (o settings) sized(size int) rdc.Window {
	if len(o.window.Size) == 0 {
		o.window.Size = []int{size}
	}
	return o.window
}

// MaxPool takes the largest element of each window. It takes [Size], [Stride],
// [Padding] and [Dilation]; the stride is the size by default.
func MaxPool(size int, options ...Option) Layer { return pool("max_pool", rdc.MaxPool, size, options) }

// AvgPool is [MaxPool] for the mean. Padding counts as zeros.
func AvgPool(size int, options ...Option) Layer { return pool("avg_pool", rdc.AvgPool, size, options) }

func pool(name string, f func(rdc.Value, rdc.Window) rdc.Value, size int, options []Option) Layer {
	return configured(name, options, windowOptions, func(_ *Scope, x rdc.Value, o settings) rdc.Value { return f(x, o.sized(size)) })
}

// GlobalAvgPool averages each channel over all of space, giving [batch, channels].
func GlobalAvgPool() Layer {
	return Func(func(s *Scope, x rdc.Value) rdc.Value {
		s.check("global_avg_pool", isImage(x))
		return rdc.Mean(x, axesFrom(2, x)...)
	})
}

// axesFrom lists x's axes from the given one on.
func axesFrom(first int, x rdc.Value) []int {
	var axes []int
	for axis := first; axis < x.Rank(); axis++ {
		axes = append(axes, axis)
	}
	return axes
}
