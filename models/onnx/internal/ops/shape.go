package ops

import (
	"slices"

	"github.com/rdcc/rdcc/rdc"
)

func init() {
	define("Reshape", func(n *Node) value {
		n.in(1)
		shape, literal := n.staticInts(1), n.flag("allowzero", 0)
		if stretched := n.Rebatching.stretch(n.source, n.in(0).Shape()); stretched != nil {
			return rdc.Reshape(n.in(0), stretched...)
		}
		for axis, length := range shape {
			if length == 0 && !literal {
				shape[axis] = n.in(0).Dim(axis)
			}
		}
		y := rdc.Reshape(n.in(0), shape...)
		n.Rebatching.record(n.source, n.in(0).Shape(), y.Shape())
		return y
	})
	define("Flatten", func(n *Node) value {
		x, axis := n.in(0), n.int("axis", 1)
		if axis != x.Rank() {
			axis = n.axis(axis, x.Rank())
		}
		return flatten(x, axis)
	})
	define("Squeeze", func(n *Node) value {
		x, axes := n.in(0), n.moved("axes", 13, 1)
		if len(axes) == 0 {
			return rdc.Reshape(x, slices.DeleteFunc(x.Shape(), func(length int) bool { return length == 1 })...)
		}
		for _, axis := range slices.Backward(n.axes(axes, x.Rank())) {
			x = rdc.Squeeze(x, axis)
		}
		return x
	})
	define("Unsqueeze", func(n *Node) value {
		x, axes := n.in(0), n.moved("axes", 13, 1)
		return unsqueeze(x, n.axes(axes, x.Rank()+len(axes)))
	})
	define("Transpose", func(n *Node) value { return rdc.Transpose(n.in(0), n.ints("perm")...) })
	define("Expand", func(n *Node) value {
		n.in(1)
		shape := n.staticInts(1)
		x := n.Rebatching.firstRow(n.in(0), shape)
		// The two shapes stretch each other, as those of any two operands do.
		both := rdc.Select(n.Builder.Full(rdc.Bool.Of(shape...), 1), x, x)
		return rdc.Broadcast(x, both.Shape()...)
	})
	define("Tile", func(n *Node) value {
		x, repeats := n.in(0), n.staticInts(1)
		n.require(len(repeats) == x.Rank(), "it has %d repeats for %v", len(repeats), x)
		for axis, times := range repeats {
			x = rdc.Tile(x, axis, times)
		}
		return x
	})
	define("Concat", func(n *Node) value { return rdc.Concat(n.int("axis", 1), n.all()...) })
	operators["Split"] = split
	define("Slice", slice)
	define("Pad", pad)
	define("DepthToSpace", func(n *Node) value {
		x, size := n.in(0), n.int("blocksize", 1)
		b, c, h, w := x.Dim(0), x.Dim(1)/(size*size), x.Dim(2), x.Dim(3)
		blocks := rdc.Transpose(rdc.Reshape(x, b, size, size, c, h, w), 0, 3, 4, 1, 5, 2)
		if n.choice("mode", "DCR", "CRD") == "CRD" {
			blocks = rdc.Transpose(rdc.Reshape(x, b, c, size, size, h, w), 0, 1, 4, 2, 5, 3)
		}
		return rdc.Reshape(blocks, b, c, h*size, w*size)
	})
	define("SpaceToDepth", func(n *Node) value {
		x, size := n.in(0), n.int("blocksize", 1)
		b, c, h, w := x.Dim(0), x.Dim(1), x.Dim(2)/size, x.Dim(3)/size
		order := []int{0, 3, 5, 1, 2, 4}
		if n.choice("mode", "DCR", "CRD") == "CRD" {
			order = []int{0, 1, 3, 5, 2, 4}
		}
		blocks := rdc.Transpose(rdc.Reshape(x, b, c, h, size, w, size), order...)
		return rdc.Reshape(blocks, b, c*size*size, h, w)
	})
}

func flatten(x value, axis int) value {
	return rdc.Reshape(x, product(x.Shape()[:axis]), product(x.Shape()[axis:]))
}

// unsqueeze inserts axes that are in ascending order.
func unsqueeze(x value, axes []int) value {
	for _, axis := range axes {
		x = rdc.Unsqueeze(x, axis)
	}
	return x
}

func split(n *Node) []value {
	x, axis, lengths, parts := n.in(0), n.int("axis", 0), n.moved("split", 13, 1), len(n.source.Outputs)
	n.require(parts > 0 && n.int("num_outputs", parts) == parts, "num_outputs is not its number of outputs")
	if len(lengths) == 0 {
		total := x.Dim(axis)
		each := (total + parts - 1) / parts
		n.require(n.Opset >= 18 || each*parts == total, "%d does not divide into %d equal parts", total, parts)
		for i := range parts {
			lengths = append(lengths, max(min(each, total-i*each), 0))
		}
	}
	return rdc.Split(x, axis, lengths...)
}

func slice(n *Node) value {
	x := n.in(0)
	starts, ends, axes, steps := n.moved("starts", 10, 1), n.moved("ends", 10, 2), n.moved("axes", 10, 3), n.staticInts(4)
	if axes == nil {
		axes = span(0, len(starts))
	}
	if steps == nil {
		steps = slices.Repeat([]int{1}, len(starts))
	}
	n.require(len(ends) == len(starts) && len(axes) == len(starts) && len(steps) == len(starts), "its lists differ in length")
	for i, axis := range axes {
		// Unlike Python's, a backward slice that starts before the beginning starts at it.
		x = rdc.SliceStep(x, axis, max(starts[i], -x.Dim(axis)), ends[i], steps[i])
	}
	return x
}

func pad(n *Node) value {
	x, pads, axes := n.in(0), n.moved("pads", 11, 1), n.staticInts(3)
	mode, fill := n.choice("mode", "constant", "reflect", "edge", "wrap"), n.Builder.Full(x.DType().Of(), 0)
	if n.Opset < 11 {
		fill = n.Builder.Full(fill.Type(), n.float("value", 0))
	} else if n.has(2) {
		fill = scalar(n.in(2))
	}
	if axes == nil {
		axes = span(0, x.Rank())
	}
	n.require(len(pads) == 2*len(axes), "it has %d pads for %d axes", len(pads), len(axes))
	for i, axis := range axes {
		before, after := pads[i], pads[len(axes)+i]
		if mode == "constant" || before <= 0 && after <= 0 {
			x = rdc.Pad(x, axis, before, after, fill)
			continue
		}
		x = rdc.Pad(x, axis, min(before, 0), min(after, 0), fill)
		before, after = max(before, 0), max(after, 0)
		length := x.Dim(axis)
		at := rdc.Sub(n.Builder.Iota(rdc.I64.Of(before+length+after)), before)
		switch period := max(2*length-2, 1); mode {
		case "edge":
			at = rdc.Clip(at, 0, length-1)
		case "wrap":
			at = rdc.Mod(at, length)
		default:
			at = rdc.Minimum(rdc.Mod(at, period), rdc.Sub(period, rdc.Mod(at, period)))
		}
		x = rdc.Gather(x, at, axis)
	}
	return x
}
