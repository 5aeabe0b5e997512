package main

import (
	"math"

	"github.com/gomlx/gomlx/pkg/core/graph"
	"github.com/gomlx/gomlx/pkg/core/tensors"
	"github.com/gomlx/gomlx/pkg/ml/layers/activations"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
)

type layer = func(node) node

type model struct {
	x             *tensors.Tensor
	rows, classes int
	forward       layer
	initial       []*tensors.Tensor
	weights       []node // the same, once there is a graph
}

func normal(mean, deviation float64, shape ...int) *tensors.Tensor {
	return tensors.FromFlatDataAndDimensions(serve.Normal(mean, deviation, shape...), shape...)
}

func (m *model) define(workload string) bool {
	switch p, dense := serve.Perceptrons[workload]; {
	case dense:
		var layers []layer
		for i, width := range p.Widths[1:] {
			layers = append(layers, activations.Relu, m.dense(p.Widths[i], width))
		}
		m.x, m.rows, m.classes, m.forward = normal(0, 1, p.Batch, p.Widths[0]), p.Batch, 10, chain(layers[1:]...)
	case workload == "cnn":
		m.x, m.rows, m.classes = normal(0, 1, 64, 28, 28, 1), 64, 10
		m.forward = chain(m.convolution(1, 16), m.convolution(16, 32), reshape(64, -1), m.dense(7*7*32, 10))
	case workload == "gpt":
		m.x, m.rows, m.classes = tensors.FromFlatDataAndDimensions(serve.OneHot(16*64, 96), 16*64, 96), 16*64, 96
		tokens := m.weight(0, 1, 96, 128)
		m.forward = chain(func(x node) node { return graph.Gather(tokens(), graph.InsertAxes(graph.ArgMax(x, 1), -1)) },
			reshape(16, -1), m.bias(64*128), reshape(-1, 128), m.block(), m.block(), m.norm(128), m.dense(128, 96))
	case workload == "gru":
		m.x, m.rows, m.classes = normal(0, 1, 28, 64, 28), 64, 10
		m.forward = chain(m.gru(28, 128), m.dense(128, 10))
	}
	return m.forward != nil
}

func (m *model) weight(mean, deviation float64, shape ...int) func() node {
	i := len(m.initial)
	m.initial = append(m.initial, normal(mean, deviation, shape...))
	return func() node { return m.weights[i] }
}

func chain(layers ...layer) layer {
	return func(x node) node {
		for _, l := range layers {
			x = l(x)
		}
		return x
	}
}

func reshape(shape ...int) layer { return func(x node) node { return graph.Reshape(x, shape...) } }

// product multiplies two matrices, or two stacks of them.
func product(a, b node) node {
	if a.Rank() == 2 {
		return graph.Dot(a, b).General([]int{1}, nil, []int{0}, nil)
	}
	return graph.Dot(a, b).General([]int{2}, []int{0}, []int{1}, []int{0})
}

func transposed(x node) node { return graph.Transpose(x, x.Rank()-2, x.Rank()-1) }

func (m *model) bias(width int) layer {
	bias := m.weight(0, 0, width)
	return func(x node) node { return graph.Add(x, graph.ExpandLeftToRank(bias(), x.Rank())) }
}

func (m *model) dense(inputs, outputs int) layer {
	weight, bias := m.weight(0, 1/math.Sqrt(3*float64(inputs)), inputs, outputs), m.bias(outputs)
	return func(x node) node { return bias(product(x, weight())) }
}

// convolution multiplies patches and pools by a reduction, because the backend
// rejects the gradient of Convolve and lacks that of MaxPool.
func (m *model) convolution(inputs, outputs int) layer {
	dense := m.dense(9*inputs, outputs)
	return func(x node) node {
		side, all := x.Shape().Dim(1), graph.AxisRange()
		for axis := 1; axis <= 2; axis++ {
			shape := x.Shape().Clone()
			shape.Dimensions[axis] = 1
			edge := graph.Zeros(x.Graph(), shape)
			x = graph.Concatenate([]node{edge, x, edge}, axis)
		}
		var shifted []node
		for i := range 9 {
			shifted = append(shifted, graph.Slice(x, all, graph.AxisRange(i/3, i/3+side), graph.AxisRange(i%3, i%3+side), all))
		}
		x = dense(graph.Reshape(graph.Concatenate(shifted, 3), -1, 9*inputs))
		return activations.Relu(graph.ReduceMax(graph.Reshape(x, -1, side/2, 2, side/2, 2, outputs), 2, 4))
	}
}

func (m *model) norm(width int) layer {
	gain, bias := m.weight(1, 0, 1, width), m.bias(width)
	return func(x node) node {
		x = graph.Sub(x, graph.ReduceAndKeep(x, graph.ReduceMean, 1))
		variance := graph.ReduceAndKeep(graph.Square(x), graph.ReduceMean, 1)
		return bias(graph.Mul(graph.Div(x, graph.Sqrt(graph.AddScalar(variance, 1e-5))), gain()))
	}
}

func (m *model) block() layer {
	attend := chain(m.norm(128), m.dense(128, 384), attention, m.dense(128, 128))
	feed := chain(m.norm(128), m.dense(128, 512), activations.Gelu, m.dense(512, 128))
	return func(x node) node {
		x = graph.Add(x, attend(x))
		return graph.Add(x, feed(x))
	}
}

func attention(x node) node {
	const batch, length, heads, width = 16, 64, 4, 32
	x = graph.TransposeAllAxes(graph.Reshape(x, batch, length, 3, heads, width), 2, 0, 3, 1, 4)
	qkv := graph.Split(graph.Reshape(x, -1, length, width), 0, 3)
	scores := graph.DivScalar(product(qkv[0], transposed(qkv[1])), math.Sqrt(width))
	future := graph.ConvertDType(graph.LogicalNot(graph.LowerTriangular(x.Graph(), length)), x.DType())
	scores = graph.Add(scores, graph.InsertAxes(graph.MulScalar(future, -1e9), 0))
	mixed := graph.Reshape(product(graph.Softmax(scores), qkv[2]), batch, heads, length, width)
	return graph.Reshape(graph.Transpose(mixed, 1, 2), -1, heads*width)
}

// gru gives each gate its own weights, because the gradient of a slice is slow.
func (m *model) gru(inputs, width int) layer {
	var given, hidden [3]layer
	for gate := range given {
		given[gate], hidden[gate] = m.dense(inputs, width), m.dense(width, width)
	}
	return func(sequence node) node {
		state := graph.BroadcastToDims(graph.ScalarZero(sequence.Graph(), sequence.DType()), m.rows, width)
		for _, x := range graph.Split(sequence, 0, sequence.Shape().Dim(0)) {
			x = graph.Reshape(x, m.rows, inputs)
			reset := graph.Sigmoid(graph.Add(given[0](x), hidden[0](state)))
			update := graph.Sigmoid(graph.Add(given[1](x), hidden[1](state)))
			candidate := graph.Tanh(graph.Add(given[2](x), graph.Mul(reset, hidden[2](state))))
			state = graph.Add(candidate, graph.Mul(update, graph.Sub(state, candidate)))
		}
		return state
	}
}
