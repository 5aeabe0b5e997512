package ops

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

func init() {
	define("Conv", func(n *Node) value {
		x, weight := n.in(0), n.in(1)
		return n.withBias(rdc.Conv(x, weight, n.window(x, weight.Shape()[2:]), n.int("group", 1)))
	})
	define("ConvTranspose", convTranspose)
	operators["MaxPool"] = maxPool
	define("AveragePool", averagePool)
	define("LpPool", func(n *Node) value {
		w, p := n.window(n.in(0), nil), float64(n.int("p", 2))
		return rdc.Pow(rdc.SumPool(rdc.Pow(rdc.Abs(n.in(0)), p), n.ceiled(n.in(0), w)), 1/p)
	})
	global := func(f reduction, x value) value { return unsqueeze(f(x, span(2, x.Rank())...), span(2, x.Rank())) }
	define("GlobalAveragePool", func(n *Node) value { return global(rdc.Mean, n.image()) })
	define("GlobalMaxPool", func(n *Node) value { return global(rdc.Max, n.image()) })
	define("GlobalLpPool", func(n *Node) value {
		p := float64(n.int("p", 2))
		return rdc.Pow(global(rdc.Sum, rdc.Pow(rdc.Abs(n.image()), p)), 1/p)
	})
}

func (n *Node) image() value {
	n.require(n.in(0).Rank() > 2, "%v has no spatial axes", n.in(0))
	return n.in(0)
}

func (n *Node) withBias(y value) value {
	if n.has(2) {
		return rdc.Add(y, alongChannels(n.in(2), y))
	}
	return y
}

// list returns an attribute that has so many numbers, or else so many of the default.
func (n *Node) list(name string, length, usual int) []int {
	list := n.ints(name)
	if len(list) == 0 {
		return slices.Repeat([]int{usual}, length)
	}
	n.require(len(list) == length, "%s has %d numbers, not %d", name, len(list), length)
	return list
}

// explicitWindow reads everything but auto_pad.
func (n *Node) explicitWindow(size []int) rdc.Window {
	axes := n.image().Rank() - 2
	if size == nil || n.ints("kernel_shape") != nil {
		size = n.list("kernel_shape", axes, 0)
	}
	pads := n.list("pads", 2*axes, 0)
	w := rdc.Window{Size: size, Stride: n.list("strides", axes, 1), Dilation: n.list("dilations", axes, 1), Padding: pads[:axes], PaddingAfter: pads[axes:]}
	n.require(len(size) == axes && slices.Min(w.Stride) > 0, "its kernel or its strides do not suit %v", n.in(0))
	return w
}

func (n *Node) autoPad() string {
	return n.choice("auto_pad", "NOTSET", "VALID", "SAME_UPPER", "SAME_LOWER")
}

func reach(w rdc.Window, axis int) int { return (w.Size[axis]-1)*w.Dilation[axis] + 1 }

// share divides an axis's padding between its ends. The odd element goes after if upper.
func share(w rdc.Window, axis, total int, upper bool) {
	w.Padding[axis], w.PaddingAfter[axis] = total-total/2, total/2
	if upper {
		w.Padding[axis], w.PaddingAfter[axis] = total/2, total-total/2
	}
}

func (n *Node) window(x value, size []int) rdc.Window {
	w := n.explicitWindow(size)
	for axis, length := range x.Shape()[2:] {
		switch mode, stride := n.autoPad(), w.Stride[axis]; mode {
		case "VALID":
			share(w, axis, 0, true)
		case "SAME_UPPER", "SAME_LOWER":
			share(w, axis, max((length-1)/stride*stride+reach(w, axis)-length, 0), mode == "SAME_UPPER")
		}
	}
	return w
}

// ceiled pads further for a last, partial window, unless it would start in the padding.
func (n *Node) ceiled(x value, w rdc.Window) rdc.Window {
	if !n.flag("ceil_mode", 0) {
		return w
	}
	w.PaddingAfter = slices.Clone(w.PaddingAfter)
	for axis, length := range x.Shape()[2:] {
		room, stride := w.Padding[axis]+length+w.PaddingAfter[axis]-reach(w, axis), w.Stride[axis]
		if last := (room + stride - 1) / stride * stride; last < w.Padding[axis]+length {
			w.PaddingAfter[axis] += last - room
		}
	}
	return w
}

func convTranspose(n *Node) value {
	x, weight := n.in(0), n.in(1)
	w := n.explicitWindow(weight.Shape()[2:])
	extra, wanted, mode := n.list("output_padding", len(w.Size), 0), n.ints("output_shape"), n.autoPad()
	for axis, length := range x.Shape()[2:] {
		full := (length-1)*w.Stride[axis] + reach(w, axis) + extra[axis]
		switch {
		case len(wanted) > 0:
			target := wanted[len(wanted)-len(w.Size)+axis]
			extra[axis] += max(target-full, 0)
			share(w, axis, max(full-target, 0), mode == "SAME_UPPER")
		case mode == "VALID":
			share(w, axis, 0, true)
		case mode != "NOTSET":
			extra[axis] += max(length*w.Stride[axis]-full, 0)
			share(w, axis, max(full-length*w.Stride[axis], 0), mode == "SAME_UPPER")
		}
	}
	return n.withBias(rdc.ConvTranspose(x, weight, w, n.int("group", 1), extra...))
}

func maxPool(n *Node) []value {
	x := n.in(0)
	w, columnMajor := n.ceiled(x, n.window(x, nil)), n.flag("storage_order", 0)
	y := rdc.MaxPool(x, w)
	if n.check(); !n.wants(1) {
		return []value{y}
	}
	// The indices count through the whole of x.
	space, within := x.Shape()[2:], rdc.Cast(rdc.ArgMaxPool(x, w), rdc.I64)
	at := rdc.Mul(alongFrom(n.Builder.Iota(rdc.I64.Of(x.Dim(0), x.Dim(1))), x, 0), product(space))
	for axis, size := range w.Size {
		element := rdc.Rem(rdc.Div(within, product(w.Size[axis+1:])), size)
		start := rdc.Sub(rdc.Mul(n.positions(y.Dim(2+axis), 2+axis, x.Rank()), w.Stride[axis]), w.Padding[axis])
		step := product(space[axis+1:])
		if columnMajor {
			step = product(space[:axis])
		}
		at = rdc.Add(at, rdc.Mul(rdc.Add(start, rdc.Mul(element, w.Dilation[axis])), step))
	}
	return []value{y, at}
}

func averagePool(n *Node) value {
	x := n.in(0)
	plain := n.window(x, nil)
	w, withPadding := n.ceiled(x, plain), n.flag("count_include_pad", 0)
	if slices.Equal(w.PaddingAfter, plain.PaddingAfter) && (withPadding || slices.Max(slices.Concat(w.Padding, w.PaddingAfter)) == 0) {
		return rdc.AvgPool(x, w)
	}
	// Pooling ones counts the elements of each window.
	counted, over := append([]int{1, 1}, x.Shape()[2:]...), w
	if withPadding {
		over.Padding, over.PaddingAfter = make([]int, len(w.Size)), make([]int, len(w.Size))
		for axis := range w.Size {
			counted[2+axis] += plain.Padding[axis] + plain.PaddingAfter[axis]
			over.PaddingAfter[axis] = w.PaddingAfter[axis] - plain.PaddingAfter[axis]
		}
	}
	return rdc.Div(rdc.SumPool(x, w), rdc.SumPool(n.Builder.Full(x.DType().Of(counted...), 1), over))
}
