package ops

import "github.com/rdcc/rdcc/rdc"

func init() {
	operators["BatchNormalization"] = batchNorm
	operators["LayerNormalization"] = func(n *Node) []value {
		x, axes := n.in(0), n.trailingAxes()
		y := rdc.Mul(rdc.Standardize(x, n.epsilon(), axes...), n.in(1))
		if n.has(2) {
			y = rdc.Add(y, n.in(2))
		}
		stash := n.dtype(n.int("stash_type", 1))
		mean, inverse := rdc.Mean(x, axes...), rdc.Rsqrt(rdc.Add(rdc.Variance(x, axes...), n.epsilon()))
		return []value{y, rdc.Cast(unsqueeze(mean, axes), stash), rdc.Cast(unsqueeze(inverse, axes), stash)}
	}
	define("RMSNormalization", func(n *Node) value {
		n.ignore("stash_type")
		return rdc.Mul(rdc.RMSNormalize(n.in(0), n.epsilon(), n.trailingAxes()...), n.in(1))
	})
	define("InstanceNormalization", func(n *Node) value {
		return n.scaled(rdc.Standardize(n.image(), n.epsilon(), span(2, n.in(0).Rank())...))
	})
	define("GroupNormalization", func(n *Node) value {
		n.ignore("stash_type")
		x, groups := n.in(0), n.int("num_groups", 0)
		n.require(groups > 0 && x.Dim(1)%groups == 0, "%d channels do not divide into %d groups", x.Dim(1), groups)
		y := rdc.Standardize(rdc.Reshape(x, x.Dim(0), groups, -1), n.epsilon(), -1)
		if n.Opset < 21 { // it had a scale for each group, not for each channel
			return rdc.Reshape(n.scaled(y), x.Shape()...)
		}
		return n.scaled(rdc.Reshape(y, x.Shape()...))
	})
	define("MeanVarianceNormalization", func(n *Node) value {
		x, axes := n.in(0), n.ints("axes")
		if axes == nil {
			axes = []int{0, 2, 3}
		}
		axes = n.axes(axes, x.Rank())
		return rdc.Div(rdc.Sub(x, unsqueeze(rdc.Mean(x, axes...), axes)), rdc.Add(rdc.Sqrt(unsqueeze(rdc.Variance(x, axes...), axes)), 1e-9))
	})
	define("LpNormalization", func(n *Node) value {
		x, axis, p := n.in(0), n.axis(n.int("axis", -1), n.in(0).Rank()), n.int("p", 2)
		n.require(p == 1 || p == 2, "p must be 1 or 2")
		length := rdc.Unsqueeze([]value{rdc.Sum(rdc.Abs(x), axis), rdc.Norm(x, axis)}[p-1], axis)
		return rdc.Div(x, rdc.Select(rdc.Equal(length, 0), 1, length))
	})
	define("LRN", func(n *Node) value {
		x, size := n.in(0), n.int("size", 0)
		across := rdc.Window{Size: []int{size, 1}, Stride: []int{1}, Padding: []int{(size - 1) / 2, 0}, PaddingAfter: []int{size / 2, 0}}
		means := rdc.Reshape(rdc.AvgPool(rdc.Reshape(rdc.Square(x), x.Dim(0), 1, x.Dim(1), -1), across), x.Shape()...)
		return rdc.Div(x, rdc.Pow(rdc.Add(rdc.Mul(means, n.float("alpha", 1e-4)), n.float("bias", 1)), n.float("beta", 0.75)))
	})
}

func (n *Node) epsilon() float64 { return n.float("epsilon", 1e-5) }

func (n *Node) trailingAxes() []int {
	return span(n.axis(n.int("axis", -1), n.in(0).Rank()), n.in(0).Rank())
}

// scaled applies the scale and the bias of each channel.
func (n *Node) scaled(y value) value {
	return rdc.Add(rdc.Mul(y, n.perChannel(1, y)), n.perChannel(2, y))
}

func (n *Node) perChannel(input int, x value) value {
	return alongChannels(rdc.Cast(n.in(input), x.DType()), x)
}

func batchNorm(n *Node) []value {
	x, momentum, spatial := n.in(0), n.float("momentum", 0.9), n.flag("spatial", 1)
	if x.Rank() == 1 {
		x = rdc.Unsqueeze(x, 1)
	}
	training := n.flag("training_mode", 0)
	if n.Opset < 7 {
		training = !n.flag("is_test", 0) && n.wants(1)
	} else if n.Opset < 14 {
		training = n.wants(1)
	}
	n.require(spatial || !training, "training with spatial=0 is not supported")
	if !training || n.Mode == Evaluating {
		y := rdc.Mul(rdc.Sub(x, n.perChannel(3, x)), rdc.Rsqrt(rdc.Add(n.perChannel(4, x), n.epsilon())))
		return []value{rdc.Reshape(n.scaled(y), n.in(0).Shape()...), n.in(3), n.in(4), n.in(3), n.in(4)}
	}
	axes := append([]int{0}, span(2, x.Rank())...)
	mean, variance := rdc.Mean(x, axes...), rdc.Variance(x, axes...)
	blend := func(old, batch value) value {
		return rdc.Add(rdc.Mul(old, momentum), rdc.Mul(rdc.Cast(batch, old.DType()), 1-momentum))
	}
	y := rdc.Reshape(n.scaled(rdc.Standardize(x, n.epsilon(), axes...)), n.in(0).Shape()...)
	return []value{y, blend(n.in(3), mean), blend(n.in(4), variance), mean, variance}
}
