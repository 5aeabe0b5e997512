package main

import (
	"github.com/rdcc/rdcc/bench"
	m "github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// architectures are the twins of those in architectures_torch.py.
var architectures = map[string]bench.Workload{
	"resnet":    {Network: resNet(), Input: rdc.F32.Of(3, 32, 32), Classes: 10, Batch: 16},
	"mobilenet": {Network: mobileNet(), Input: rdc.F32.Of(3, 64, 64), Classes: 10, Batch: 16},
	"unet":      {Network: uNet(), Input: rdc.F32.Of(3, 64, 64), Classes: 4, Batch: 8},
	"vit":       {Network: visionTransformer(), Input: rdc.F32.Of(3, 32, 32), Classes: 10, Batch: 12},
	"attention": {Network: longAttention(), Input: rdc.I32.Of(768), Classes: 96, Batch: 2},
	"lstm":      {Network: m.Sequential(m.LSTM(128), m.LSTM(128), m.Last(), m.Dense(10)), Input: rdc.F32.Of(256, 32), Classes: 10, Batch: 16},
	"audio":     {Network: waveNet(), Input: rdc.F32.Of(1, 4096), Classes: 10, Batch: 2},
	"words":     {Network: m.Sequential(m.Embedding(vocabulary, 64), meanOverPositions, m.Dense(20)), Input: rdc.I32.Of(100), Classes: 20, Batch: 256},
}

// vocabulary is the number of different tokens in the workload "words".
const vocabulary = 100_000

var meanOverPositions = m.Activation(func(x rdc.Value) rdc.Value { return rdc.Mean(x, 1) })

// normedConv keeps the size of an image, but for its stride.
func normedConv(channels, size, stride, groups int) m.Layer {
	return m.Sequential(m.Conv(channels, size, m.Stride(stride), m.Padding(size/2), m.Groups(groups), m.NoBias()), m.BatchNorm())
}

func resNet() m.Layer {
	block := func(channels, stride int) m.Layer {
		body := m.Sequential(normedConv(channels, 3, stride, 1), m.ReLU(), normedConv(channels, 3, 1, 1))
		return m.Func(func(s *m.Scope, x rdc.Value) rdc.Value {
			shortcut := x
			if stride > 1 {
				shortcut = s.Call("shortcut", normedConv(channels, 1, stride, 1), x)
			}
			return rdc.ReLU(rdc.Add(s.Call("body", body, x), shortcut))
		})
	}
	return m.Sequential(normedConv(32, 3, 1, 1), m.ReLU(), block(32, 1), block(64, 2), block(128, 2), block(256, 2), m.GlobalAvgPool(), m.Dense(10))
}

// mobileNet has the inverted residuals of MobileNetV2.
func mobileNet() m.Layer {
	relu6 := m.Activation(func(x rdc.Value) rdc.Value { return rdc.Clip(x, 0, 6) })
	block := func(from, to, stride int) m.Layer {
		wide := 6 * from
		body := m.Sequential(normedConv(wide, 1, 1, 1), relu6, normedConv(wide, 3, stride, wide), relu6, normedConv(to, 1, 1, 1))
		if from == to && stride == 1 {
			return m.Residual(body)
		}
		return body
	}
	return m.Sequential(normedConv(16, 3, 2, 1), relu6,
		block(16, 24, 2), block(24, 24, 1), block(24, 32, 2), block(32, 32, 1), block(32, 64, 2), block(64, 64, 1),
		normedConv(256, 1, 1, 1), relu6, m.GlobalAvgPool(), m.Dense(10))
}

// upsample doubles an image's height and width by taking the nearest pixel.
func upsample(x rdc.Value) rdc.Value {
	for _, axis := range []int{2, 3} {
		x = rdc.Gather(x, rdc.Div(x.Builder().Iota(rdc.I32.Of(2*x.Dim(axis))), 2), axis)
	}
	return x
}

func uNet() m.Layer {
	twice := func(channels int) m.Layer {
		return m.Sequential(normedConv(channels, 3, 1, 1), m.ReLU(), normedConv(channels, 3, 1, 1), m.ReLU())
	}
	level := func(channels int, inner m.Layer) m.Layer {
		below := m.Sequential(m.MaxPool(2), inner, m.Activation(upsample))
		return m.Sequential(twice(channels), m.Branch(m.Sequential(), below), m.Concat(1), twice(channels))
	}
	classesLast := m.Activation(func(x rdc.Value) rdc.Value { return rdc.MoveAxis(x, 1, -1) })
	return m.Sequential(level(16, level(32, twice(64))), m.Conv(4, 1), classesLast)
}

func transformerBlock(width, heads int, options ...m.Option) m.Layer {
	return m.Sequential(
		m.Residual(m.LayerNorm(), m.Attention(heads, options...)),
		m.Residual(m.LayerNorm(), m.Dense(4*width), m.GELU(), m.Dense(width)))
}

func visionTransformer() m.Layer {
	const width = 192
	patchesFirst := m.Activation(func(x rdc.Value) rdc.Value { return rdc.SwapAxes(x, 1, 2) })
	return m.Sequential(m.Conv(width, 4, m.Stride(4)), m.Reshape(width, -1), patchesFirst, m.Positions(),
		m.Repeat(4, transformerBlock(width, 3)), m.LayerNorm(), meanOverPositions, m.Dense(10))
}

func longAttention() m.Layer {
	const width = 128
	return m.Sequential(m.Embedding(96, width), m.Positions(), m.Repeat(2, transformerBlock(width, 4, m.Causal())), m.LayerNorm(), m.Dense(96))
}

// waveNet has gated convolutions whose dilation doubles from 1 to 2,048.
func waveNet() m.Layer {
	const channels = 32
	gate := m.Activation(func(x rdc.Value) rdc.Value {
		halves := rdc.Chunk(x, 1, 2)
		return rdc.Mul(rdc.Tanh(halves[0]), rdc.Sigmoid(halves[1]))
	})
	layers := []m.Layer{m.Conv(channels, 1)}
	for dilation := 1; dilation <= 2048; dilation *= 2 {
		layers = append(layers, m.Residual(m.Conv(2*channels, 3, m.Dilation(dilation), m.Padding(dilation)), gate, m.Conv(channels, 1)))
	}
	return m.Sequential(append(layers, m.GlobalAvgPool(), m.Dense(10))...)
}
