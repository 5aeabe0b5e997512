package models

import "github.com/rdcc/rdcc/rdc"

// channelNorm standardises [batch, channels, ...] over some axes and within groups of
// channels, and scales each channel by a weight.
//
// Every pass over the batch sums each channel on its own, and only those few sums are
// pooled into groups. So an image keeps its layout. And with the weight inside, the
// reverse pass needs two such sums and not four.
type channelNorm struct {
	name    string
	axes    []int // never the channels'
	groups  int
	epsilon float64
}

// statistics has a mean and a variance that broadcast against the batch.
type statistics struct {
	mean, variance rdc.Value
	centred        rdc.Value // the batch less its mean
}

func (n channelNorm) statistics(x rdc.Value) statistics {
	mean := n.pool(n.mean(x))
	centred := rdc.Sub(x, mean)
	return statistics{mean, n.pool(n.mean(rdc.Square(centred))), centred}
}

// mean averages each channel over the axes, which keep a length of 1.
func (n channelNorm) mean(x rdc.Value) rdc.Value {
	if len(n.axes) == 0 {
		return x
	}
	shape := x.Shape()
	for _, axis := range n.axes {
		shape[axis] = 1
	}
	return rdc.Reshape(rdc.Mean(x, n.axes...), shape...)
}

// pool replaces each channel's mean by that of its group.
func (n channelNorm) pool(means rdc.Value) rdc.Value {
	if n.groups == means.Dim(1) {
		return means
	}
	grouped := rdc.Reshape(means, means.Dim(0), n.groups, means.Dim(1)/n.groups)
	pooled := rdc.Broadcast(rdc.Unsqueeze(rdc.Mean(grouped, 2), 2), grouped.Shape()...)
	return rdc.Reshape(pooled, means.Shape()...)
}

func (n channelNorm) apply(x, weight rdc.Value) rdc.Value {
	definition := &rdc.Definition{Name: n.name, Forward: n.forward, Reverse: n.reverse}
	return definition.Call(x, along(weight, x, 1))
}

// standardize is spelt out by both passes, and lowering shares it between them.
func (n channelNorm) standardize(x rdc.Value) (centred, inverseDeviation rdc.Value) {
	s := n.statistics(x)
	return s.centred, rdc.Rsqrt(rdc.Add(s.variance, n.epsilon))
}

func (n channelNorm) forward(in []rdc.Value) []rdc.Value {
	x, weight := in[0], in[1]
	centred, inverse := n.standardize(x)
	return []rdc.Value{rdc.Mul(centred, rdc.Mul(weight, inverse))}
}

func (n channelNorm) reverse(in, _, cotangents []rdc.Value) []rdc.Value {
	x, weight, dy := in[0], in[1], cotangents[0]
	centred, inverse := n.standardize(x)
	correlation := rdc.Mul(n.mean(rdc.Mul(dy, centred)), inverse)
	count := x.Type().Size() / max(correlation.Type().Size(), 1)
	dWeight := rdc.Reshape(rdc.Mul(rdc.Sum(correlation, 0), count), weight.Shape()...)

	// Standardising removes from a cotangent its mean, and its part along the centred batch.
	offset := rdc.Mul(n.pool(rdc.Mul(n.mean(dy), weight)), inverse)
	slope := rdc.Mul(rdc.Mul(n.pool(rdc.Mul(correlation, weight)), inverse), inverse)
	dx := rdc.Sub(rdc.Mul(dy, rdc.Mul(weight, inverse)), rdc.Add(rdc.Mul(centred, slope), offset))
	return []rdc.Value{dx, dWeight}
}
