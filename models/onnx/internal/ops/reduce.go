package ops

import "github.com/rdcc/rdcc/rdc"

type reduction = func(x value, axes ...int) value

func init() {
	for name, f := range map[string]reduction{
		"Sum": rdc.Sum, "Prod": rdc.Prod, "Max": overBools(rdc.Max), "Min": overBools(rdc.Min),
		"Mean": overInts(rdc.Mean), "L2": overInts(rdc.Norm), "LogSumExp": overInts(rdc.LogSumExp),
		"L1":        func(x value, axes ...int) value { return rdc.Sum(rdc.Abs(x), axes...) },
		"SumSquare": func(x value, axes ...int) value { return rdc.Sum(rdc.Square(x), axes...) },
		"LogSum":    overInts(func(x value, axes ...int) value { return rdc.Log(rdc.Sum(x, axes...)) }),
	} {
		axesMoved := 18
		if name == "Sum" {
			axesMoved = 13
		}
		define("Reduce"+name, func(n *Node) value {
			x, axes, keep := n.in(0), n.moved("axes", axesMoved, 1), n.flag("keepdims", 1)
			switch none := n.flag("noop_with_empty_axes", 0); {
			case len(axes) == 0 && none:
				return f(rdc.Unsqueeze(x, 0), 0)
			case len(axes) == 0:
				axes = span(0, x.Rank())
			}
			return keeping(keep, f(x, axes...), n.axes(axes, x.Rank()))
		})
	}
	for name, f := range map[string]func(value, int) value{"ArgMax": rdc.ArgMax, "ArgMin": rdc.ArgMin} {
		define(name, func(n *Node) value {
			x := n.in(0)
			axis := n.axis(n.int("axis", 0), x.Rank())
			at := f(x, axis)
			if n.flag("select_last_index", 0) {
				at = rdc.Sub(x.Dim(axis)-1, f(rdc.Reverse(x, axis), axis))
			}
			return keeping(n.flag("keepdims", 1), rdc.Cast(at, rdc.I64), []int{axis})
		})
	}
	define("CumSum", cumulative(rdc.CumSum, 0))
	define("CumProd", cumulative(rdc.CumProd, 1))
	define("Det", func(n *Node) value { return rdc.Det(n.in(0)) })
	define("MatMul", func(n *Node) value { return matMul(n.in(0), n.in(1)) })
	define("Gemm", gemm)
	define("Einsum", func(n *Node) value {
		equation := n.attribute("equation")
		n.require(equation != nil, "it has no equation")
		return rdc.Einsum(equation.String, n.all()...)
	})
}

// cumulative is an operator of running totals, which start from an identity.
func cumulative(totals func(value, int) value, identity int) func(*Node) value {
	return func(n *Node) value {
		x, axis, backward := n.in(0), n.staticInt(1), n.flag("reverse", 0)
		if backward {
			x = rdc.Reverse(x, axis)
		}
		if n.flag("exclusive", 0) && x.Dim(axis) > 0 {
			x = rdc.Pad(x, axis, 1, -1, identity)
		}
		x = totals(x, axis)
		if backward {
			return rdc.Reverse(x, axis)
		}
		return x
	}
}

func keeping(keep bool, x value, axes []int) value {
	if keep {
		return unsqueeze(x, axes)
	}
	return x
}

func overBools(f reduction) reduction {
	return func(x value, axes ...int) value {
		if x.DType() == rdc.Bool {
			return rdc.Less(0, f(rdc.Cast(x, rdc.I32), axes...))
		}
		return f(x, axes...)
	}
}

func overInts(f reduction) reduction {
	return func(x value, axes ...int) value {
		if x.DType().IsInteger() {
			return rdc.Cast(f(rdc.Cast(x, rdc.F64), axes...), x.DType())
		}
		return f(x, axes...)
	}
}

func matMul(x, y value) value {
	switch {
	case x.DType().IsFloat():
		return rdc.MatMul(x, y)
	case y.Rank() == 1:
		return rdc.Einsum("...k,k->...", x, y)
	case x.Rank() == 1:
		return rdc.Einsum("k,...kn->...n", x, y)
	}
	return rdc.Einsum("...mk,...kn->...mn", x, y)
}

// linear multiplies by a weight that is stored transposed, as PyTorch's are. Its
// gradient comes out of a product in that layout, so the update fuses with it.
var linear = &rdc.Definition{
	Name:    "linear",
	Forward: func(in []value) []value { return []value{rdc.MatMul(in[0], rdc.Transpose(in[1]))} },
	Reverse: func(in, _, cotangents []value) []value {
		return []value{rdc.MatMul(cotangents[0], in[1]), rdc.MatMul(rdc.Transpose(cotangents[0]), in[0])}
	},
}

func gemm(n *Node) value {
	n.ignore("broadcast")
	matrix := func(input int, transposed string) value {
		n.require(n.in(input).Rank() == 2, "%v is not a matrix", n.in(input))
		if n.flag(transposed, 0) {
			return rdc.Transpose(n.in(input))
		}
		return n.in(input)
	}
	var y value
	if a := matrix(0, "transA"); n.flag("transB", 0) && a.DType().IsFloat() && n.in(1).Rank() == 2 {
		y = linear.Call(a, n.in(1))
	} else {
		y = matMul(a, matrix(1, "transB"))
	}
	y, beta := rdc.Mul(y, n.float("alpha", 1)), n.float("beta", 1)
	if !n.has(2) || beta == 0 {
		return y
	}
	return rdc.Add(y, rdc.Broadcast(rdc.Mul(n.in(2), beta), y.Shape()...))
}
