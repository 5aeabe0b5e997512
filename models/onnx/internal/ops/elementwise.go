package ops

import (
	"math"

	"github.com/rdcc/rdcc/rdc"
)

type value = rdc.Value

func init() {
	for name, f := range map[string]func(value) value{
		"Abs": rdc.Abs, "Neg": rdc.Neg, "Sign": rdc.Sign, "Sqrt": rdc.Sqrt, "Exp": rdc.Exp, "Log": rdc.Log, "Erf": rdc.Erf,
		"Sin": rdc.Sin, "Cos": rdc.Cos, "Tan": rdc.Tan, "Asin": rdc.Asin, "Acos": rdc.Acos, "Atan": rdc.Atan,
		"Sinh": rdc.Sinh, "Cosh": rdc.Cosh, "Tanh": rdc.Tanh, "Asinh": rdc.Asinh, "Acosh": rdc.Acosh, "Atanh": rdc.Atanh,
		"Floor": rdc.Floor, "Ceil": rdc.Ceil, "Round": rdc.Round, "Not": rdc.Not,
		"Relu": rdc.ReLU, "Sigmoid": rdc.Sigmoid, "Softplus": rdc.Softplus, "HardSwish": rdc.HardSwish, "Mish": rdc.Mish,
		"Softsign":   softsign,
		"Identity":   func(x value) value { return x },
		"Reciprocal": func(x value) value { return rdc.Div(1, x) },
		"IsNaN":      func(x value) value { return rdc.NotEqual(x, x) },
	} {
		define(name, func(n *Node) value { return f(n.in(0)) })
	}
	for name, f := range map[string]func(x, y value) value{
		"Add": rdc.Add[value, value], "Sub": rdc.Sub[value, value], "Mul": rdc.Mul[value, value], "Div": rdc.Div[value, value],
		"Pow": pow, "And": rdc.And, "Or": rdc.Or, "Xor": rdc.NotEqual[value, value], "Equal": rdc.Equal[value, value],
		"Less": rdc.Less[value, value], "LessOrEqual": rdc.LessEqual[value, value],
		"Greater": rdc.Greater[value, value], "GreaterOrEqual": rdc.GreaterEqual[value, value],
	} {
		define(name, func(n *Node) value { return f(n.in(0), n.second()) })
	}
	for name, f := range map[string]func(x, y value) value{
		"Sum": rdc.Add[value, value], "Max": rdc.Maximum[value, value], "Min": rdc.Minimum[value, value],
	} {
		define(name, func(n *Node) value { return n.fold(f) })
	}
	define("Mean", func(n *Node) value { return rdc.Div(n.fold(rdc.Add[value, value]), len(n.inputs)) })
	define("Mod", func(n *Node) value {
		if n.flag("fmod", 0) {
			return rdc.Rem(n.in(0), n.in(1))
		}
		return rdc.Mod(n.in(0), n.in(1))
	})
	define("IsInf", func(n *Node) value {
		is := func(name string, sign int) value {
			return rdc.And(rdc.Equal(n.in(0), math.Inf(sign)), n.Builder.Full(rdc.Bool.Of(), float64(min(n.int(name, 1), 1))))
		}
		return rdc.Or(is("detect_positive", 1), is("detect_negative", -1))
	})
	define("Where", func(n *Node) value { return rdc.Select(n.in(0), n.in(1), n.in(2)) })
	define("Clip", clip)
	define("Cast", func(n *Node) value { return n.cast(n.dtype(n.int("to", 0))) })
	define("CastLike", func(n *Node) value { return n.cast(n.in(1).DType()) })
}

// second returns the second operand. Before opset 7 an attribute could align it
// with any axis of the first.
func (n *Node) second() value {
	if n.Opset >= 7 {
		return n.in(1)
	}
	n.ignore("broadcast")
	return alongFrom(n.in(1), n.in(0), n.int("axis", n.in(0).Rank()))
}

func (n *Node) fold(f func(x, y value) value) value {
	total := n.in(0)
	for _, x := range n.inputs[1:] {
		total = f(total, x)
	}
	return total
}

func (n *Node) cast(to rdc.DType) value {
	n.ignore("saturate", "round_mode") // these concern only 8-bit floats
	return rdc.Cast(n.in(0), to)
}

func pow(x, y value) value {
	if x.DType().IsFloat() {
		return rdc.Pow(x, rdc.Cast(y, x.DType()))
	}
	return rdc.Cast(rdc.Pow(rdc.Cast(x, rdc.F64), rdc.Cast(y, rdc.F64)), x.DType())
}

func clip(n *Node) value {
	x := n.in(0)
	if n.Opset < 11 {
		return rdc.Clip(x, n.float("min", -math.MaxFloat32), n.float("max", math.MaxFloat32))
	}
	if n.has(1) {
		x = rdc.Select(rdc.Less(x, n.in(1)), n.in(1), x)
	}
	if n.has(2) {
		x = rdc.Select(rdc.Less(n.in(2), x), n.in(2), x)
	}
	return x
}
