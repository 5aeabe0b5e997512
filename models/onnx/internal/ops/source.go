package ops

import (
	"math"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

func init() {
	define("Constant", constant)
	define("ConstantOfShape", func(n *Node) value {
		fill := n.Builder.Full(n.widened(rdc.F32).Of(), 0)
		if a := n.attribute("value"); a != nil {
			fill = scalar(n.tensor(a.Tensor))
		}
		n.in(0)
		return rdc.Broadcast(fill, n.staticInts(0)...)
	})
	define("Range", arange)
	define("Shape", func(n *Node) value {
		shape := n.in(0).Shape()
		return rdc.Slice(n.constInts(shape, len(shape)), 0, n.int("start", 0), n.int("end", len(shape)))
	})
	define("Size", func(n *Node) value { return n.constInts([]int{n.in(0).Type().Size()}) })
	define("EyeLike", func(n *Node) value {
		x := n.in(0)
		n.require(x.Rank() == 2, "%v is not a matrix", x)
		return rdc.Cast(rdc.Equal(n.diagonals(x), n.int("k", 0)), n.dtype(n.int("dtype", int(proto.DataType(x.DType())))))
	})
	define("Trilu", func(n *Node) value {
		k := n.constInts([]int{0})
		if n.has(1) {
			k = scalar(n.in(1))
		}
		kept := rdc.LessEqual(n.diagonals(n.in(0)), k)
		if n.flag("upper", 1) {
			kept = rdc.LessEqual(k, n.diagonals(n.in(0)))
		}
		return rdc.Select(kept, n.in(0), 0)
	})
	define("OneHot", func(n *Node) value {
		indices, depth := rdc.Cast(n.in(0), rdc.I64), n.staticInt(1)
		axis := n.axis(n.int("axis", -1), indices.Rank()+1)
		if n.Opset >= 11 {
			indices = wrapped(indices, depth)
		}
		hot := rdc.Equal(rdc.Unsqueeze(indices, axis), n.positions(depth, axis, indices.Rank()+1))
		return rdc.Select(hot, rdc.Index(n.in(2), 0, 1), rdc.Index(n.in(2), 0, 0))
	})
}

// diagonals is column minus row, for x's last two axes.
func (n *Node) diagonals(x value) value {
	return rdc.Sub(n.positions(x.Dim(-1), 1, 2), n.positions(x.Dim(-2), 0, 2))
}

func (n *Node) tensor(t *proto.Tensor) value {
	n.require(t != nil, "its value is not a tensor")
	a, err := t.Array()
	n.must(err)
	a.Type.DType = n.widened(a.Type.DType)
	return n.Builder.ConstArray(a)
}

func constant(n *Node) value {
	n.require(len(n.source.Attributes) == 1, "it needs exactly one attribute")
	switch a := n.attribute(n.source.Attributes[0].Name); a.Name {
	case "value":
		return n.tensor(a.Tensor)
	case "value_float":
		return n.Builder.Full(n.widened(rdc.F32).Of(), n.float(a.Name, 0))
	case "value_int":
		return n.constInts([]int{n.int(a.Name, 0)})
	case "value_floats":
		return n.tensor(&proto.Tensor{Dims: []int64{int64(len(a.Floats))}, DataType: proto.DataType(rdc.F32), Floats: a.Floats})
	default:
		n.require(a.Name == "value_ints", "%s is not supported", a.Name)
		return n.constInts(n.ints(a.Name), len(a.Ints))
	}
}

func arange(n *Node) value {
	n.ignore("stash_type") // it concerns only 16-bit floats
	start, limit, delta := scalar(n.in(0)), scalar(n.in(1)), scalar(n.in(2))
	steps := n.compute(rdc.Div(rdc.Cast(rdc.Sub(limit, start), rdc.F64), rdc.Cast(delta, rdc.F64))).Floats[0]
	n.require(steps < math.MaxInt32, "it would have %v elements", steps)
	return rdc.Add(start, rdc.Mul(n.Builder.Iota(start.DType().Of(int(max(math.Ceil(steps), 0)))), delta))
}
