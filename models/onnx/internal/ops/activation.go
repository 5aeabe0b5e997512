package ops

import "github.com/rdcc/rdcc/rdc"

func init() {
	define("LeakyRelu", func(n *Node) value { return rdc.LeakyReLU(n.in(0), n.float("alpha", 0.01)) })
	define("Elu", func(n *Node) value { return rdc.ELU(n.in(0), n.float("alpha", 1)) })
	define("Selu", func(n *Node) value {
		return rdc.Mul(rdc.ELU(n.in(0), n.float("alpha", 1.67326319217681884765625)), n.float("gamma", 1.05070102214813232421875))
	})
	define("Celu", func(n *Node) value {
		alpha := n.float("alpha", 1)
		return rdc.Add(rdc.ReLU(n.in(0)), rdc.Minimum(rdc.Mul(rdc.Expm1(rdc.Div(rdc.Neg(rdc.ReLU(rdc.Neg(n.in(0)))), alpha)), alpha), 0))
	})
	define("HardSigmoid", func(n *Node) value { return hardSigmoid(n.in(0), n.float("alpha", 0.2), n.float("beta", 0.5)) })
	define("ThresholdedRelu", func(n *Node) value { return thresholded(n.in(0), n.float("alpha", 1)) })
	define("Swish", func(n *Node) value { return rdc.Mul(n.in(0), rdc.Sigmoid(rdc.Mul(n.in(0), n.float("alpha", 1)))) })
	define("Shrink", func(n *Node) value {
		x, bias, lambda := n.in(0), n.float("bias", 0), n.float("lambd", 0.5)
		return rdc.Select(rdc.Less(x, -lambda), rdc.Add(x, bias), rdc.Select(rdc.Less(lambda, x), rdc.Sub(x, bias), 0))
	})
	define("Gelu", func(n *Node) value {
		if n.choice("approximate", "none", "tanh") == "tanh" {
			return rdc.GELUTanh(n.in(0))
		}
		return rdc.GELU(n.in(0))
	})
	define("PRelu", func(n *Node) value {
		x, slope := n.in(0), n.in(1)
		if n.Opset < 7 && slope.Rank() == 1 {
			slope = alongChannels(slope, x)
		}
		return rdc.Select(rdc.Less(0, x), x, rdc.Mul(x, slope))
	})
	for name, f := range map[string]func(value, int) value{"Softmax": rdc.Softmax, "LogSoftmax": rdc.LogSoftmax, "Hardmax": hardmax} {
		define(name, func(n *Node) value {
			x := n.in(0)
			if n.Opset >= 13 {
				return f(x, n.axis(n.int("axis", -1), x.Rank()))
			}
			// Older versions work on all the axes from the given one together.
			return rdc.Reshape(f(flatten(x, n.axis(n.int("axis", 1), x.Rank())), 1), x.Shape()...)
		})
	}
	operators["Dropout"] = dropout
}

func softsign(x value) value { return rdc.Div(x, rdc.Add(rdc.Abs(x), 1)) }

func hardSigmoid(x value, alpha, beta float64) value {
	return rdc.Clip(rdc.Add(rdc.Mul(x, alpha), beta), 0, 1)
}

func thresholded(x value, alpha float64) value { return rdc.Select(rdc.Less(alpha, x), x, 0) }

func hardmax(x value, axis int) value {
	return rdc.Cast(rdc.MoveAxis(rdc.OneHot(rdc.ArgMax(x, axis), x.Dim(axis)), -1, axis), x.DType())
}

func dropout(n *Node) []value {
	n.ignore("seed")
	x, ratio, training := n.in(0), 0.5, false
	switch {
	case n.Opset < 7:
		ratio, training = n.float("ratio", ratio), !n.flag("is_test", 0) && n.Mode == Training
	case n.Opset < 12:
		n.ignore("ratio")
	case n.has(2) && n.Mode != Evaluating && n.staticInt(2) != 0:
		if training = true; n.has(1) {
			ratio = n.compute(scalar(n.in(1))).Floats[0]
		}
	}
	y, mask := x, n.Builder.Full(x.Type(), 1)
	if training && ratio != 0 {
		n.require(n.Mode == Training, "in training mode its result is random, so it runs only under rdcc train")
		key := n.Key()
		y, mask = rdc.Dropout(x, key, ratio), rdc.Sign(rdc.Dropout(mask, key, ratio))
	}
	if n.Opset >= 10 {
		mask = rdc.Cast(mask, rdc.Bool)
	}
	return []value{y, mask}
}
