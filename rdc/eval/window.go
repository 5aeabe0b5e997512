package eval

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// A tap is one element of one window. All three count in row-major order, and
// pixel is -1 in the padding.
type tap struct{ window, offset, pixel int }

// taps lists every element of every window, for shapes whose channels are last.
func taps(w *rdc.Window, image, windows []int) []tap {
	var list []tap
	for example := range image[0] {
		list = append(list, tap{example, 0, example})
	}
	for axis, size := range w.Size {
		length, count := image[1+axis], windows[1+axis]
		longer := make([]tap, 0, len(list)*count*size)
		for _, outer := range list {
			for i := range count * size {
				window, offset := i/size, i%size
				at := window*w.Stride[axis] + offset*w.Dilation[axis] - w.Padding[axis]
				t := tap{outer.window*count + window, outer.offset*size + offset, outer.pixel*length + at}
				if outer.pixel < 0 || at < 0 || at >= length {
					t.pixel = -1
				}
				longer = append(longer, t)
			}
		}
		list = longer
	}
	return list
}

func channels(a rdc.Array) int { return a.Type.Shape[a.Type.Rank()-1] }

// sources lists, for each pixel and each element of the filter, the window that has
// that element on that pixel. Windows go on at the same stride beyond either end,
// and such a window is -1.
func sources(w *rdc.Window, image, windows []int) []tap {
	var list []tap
	for example := range image[0] {
		list = append(list, tap{example, 0, example})
	}
	for axis, size := range w.Size {
		length, count := image[1+axis], windows[1+axis]
		var longer []tap
		for _, outer := range list {
			for i := range length * size {
				at, offset := i/size, i%size
				start := at + w.Padding[axis] - offset*w.Dilation[axis]
				if start%w.Stride[axis] != 0 {
					continue
				}
				window := start / w.Stride[axis]
				t := tap{outer.window*count + window, outer.offset*size + offset, outer.pixel*length + at}
				if outer.window < 0 || window < 0 || window >= count {
					t.window = -1
				}
				longer = append(longer, t)
			}
		}
		list = longer
	}
	return list
}

// channelsAt returns the channels at one position, which are zeros for position -1.
func channelsAt(a rdc.Array, position int) []float64 {
	if position < 0 {
		return make([]float64, channels(a))
	}
	return a.Floats[position*channels(a):][:channels(a)]
}

// convolve goes through the terms x·w·y of the trilinear form, and adds to the
// result the product of the other two. An operand is zero beyond its edges, and
// those zeros are multiplied like any others.
func convolve(op *rdc.Op, in []rdc.Array, t rdc.Type) rdc.Array {
	out := rdc.NewArray(t)
	x, w, y := in[0], in[1], out
	terms := taps
	switch op.Kind {
	case prim.ConvInput:
		x, y = out, in[0]
		terms = sources
	case prim.ConvFilter:
		w, y = out, in[1]
	}
	if len(w.Floats) == 0 || len(out.Floats) == 0 {
		return out
	}
	outputs := channels(y)
	groupIn, groupOut := channels(x)/op.Count, outputs/op.Count
	for _, t := range terms(op.Window, x.Type.Shape, y.Type.Shape) {
		allX, allY := channelsAt(x, t.pixel), channelsAt(y, t.window)
		for group := range op.Count {
			xs := allX[group*groupIn:][:groupIn]
			ys := allY[group*groupOut:][:groupOut]
			for c := range xs {
				ws := w.Floats[(t.offset*groupIn+c)*outputs+group*groupOut:][:groupOut]
				switch op.Kind {
				case prim.Conv:
					floats.AddScaled(ys, xs[c], ws)
				case prim.ConvFilter:
					floats.AddScaled(ws, xs[c], ys)
				default:
					xs[c] += floats.Dot(ws, ys)
				}
			}
		}
	}
	return out
}

func poolIndex(w *rdc.Window, x rdc.Array, t rdc.Type) rdc.Array {
	out, n := rdc.NewArray(t), channels(x)
	best, seen := make([]float64, t.Size()), make([]bool, t.Size())
	for _, t := range taps(w, x.Type.Shape, t.Shape) {
		for c := 0; c < n && t.pixel >= 0; c++ {
			i, v := t.window*n+c, x.Floats[t.pixel*n+c]
			if !seen[i] || v > best[i] || math.IsNaN(v) && !math.IsNaN(best[i]) {
				seen[i], best[i], out.Ints[i] = true, v, int64(t.offset)
			}
		}
	}
	return out
}

// pool is Pool or its transpose.
func pool(op *rdc.Op, in []rdc.Array, t rdc.Type) rdc.Array {
	out, n := rdc.NewArray(t), channels(in[0])
	image, windows := in[0], out
	if op.Kind == prim.Unpool {
		image, windows = windows, image
	}
	for _, t := range taps(op.Window, image.Type.Shape, windows.Type.Shape) {
		for c := 0; c < n && t.pixel >= 0; c++ {
			i, pixel := t.window*n+c, t.pixel*n+c
			switch {
			case len(in) == 2 && in[1].Ints[i] != int64(t.offset):
			case op.Kind == prim.Unpool:
				image.Floats[pixel] += windows.Floats[i]
			case len(in) == 2:
				windows.Floats[i] = image.Floats[pixel]
			default:
				windows.Floats[i] += image.Floats[pixel]
			}
		}
	}
	return out
}
