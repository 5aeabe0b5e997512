// Gorgonia serves training steps in Gorgonia.
package main

import (
	"errors"
	"fmt"
	"math"

	"gorgonia.org/gorgonia"
	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
)

type node = *gorgonia.Node

var must = gorgonia.Must

func main() { serve.Main(build) }

func build(workload string, _ []string) (serve.Trainer, error) {
	m := model{graph: gorgonia.NewGraph()}
	logits, err := m.forward(workload)
	if err != nil {
		return serve.Trainer{}, err
	}
	rows, classes := logits.Shape()[0], logits.Shape()[1]
	var labelSets [serve.LabelSets]*tensor.Dense
	for i := range labelSets {
		labelSets[i] = tensor.New(tensor.WithShape(rows, classes), tensor.WithBacking(serve.OneHot(rows, classes)))
	}
	labels := m.normal(0, rows, classes)
	// The logarithm of the sum is spelt out, since the logits here are small.
	normaliser := must(gorgonia.Sum(must(gorgonia.Log(must(gorgonia.Sum(must(gorgonia.Exp(logits)), 1))))))
	total := must(gorgonia.Sub(normaliser, must(gorgonia.Sum(must(gorgonia.HadamardProd(logits, labels))))))
	loss := must(gorgonia.Div(total, gorgonia.NewConstant(float32(rows))))
	var value gorgonia.Value
	gorgonia.Read(loss, &value)
	if _, err := gorgonia.Grad(loss, m.weights...); err != nil {
		return serve.Trainer{}, err
	}
	machine := gorgonia.NewTapeMachine(m.graph, gorgonia.BindDualValues(m.weights...))
	adam, weights := gorgonia.NewAdamSolver(gorgonia.WithLearnRate(1e-3)), gorgonia.NodesToValueGrads(m.weights)
	step := func(labelSet int) (float64, error) {
		defer machine.Reset()
		if err := gorgonia.Let(labels, labelSets[labelSet]); err != nil {
			return 0, err
		}
		if err := machine.RunAll(); err != nil {
			return 0, err
		}
		return float64(value.Data().(float32)), adam.Step(weights)
	}
	return serve.Trainer{Version: serve.Version("gorgonia.org/gorgonia"), Parameters: m.parameters, Step: step}, nil
}

type model struct {
	graph              *gorgonia.ExprGraph
	weights            gorgonia.Nodes
	inputs, parameters int
}

func (m *model) forward(workload string) (node, error) {
	switch p, dense := serve.Perceptrons[workload]; {
	case dense:
		x := m.dense(p.Widths[0], p.Widths[1])(m.normal(1, p.Batch, p.Widths[0]))
		for _, width := range p.Widths[2:] {
			x = m.dense(x.Shape()[1], width)(must(gorgonia.Rectify(x)))
		}
		return x, nil
	case workload == "cnn":
		x := m.convolve(m.convolve(m.normal(1, 64, 1, 28, 28), 16), 32)
		return m.dense(32*7*7, 10)(must(gorgonia.Reshape(x, tensor.Shape{64, 32 * 7 * 7}))), nil
	case workload == "gru":
		return m.dense(128, 10)(m.gru(64, 28, 28, 128)), nil
	case workload == "gpt":
		return nil, errors.New("it has no erf, which the exact GELU needs")
	}
	return nil, fmt.Errorf("there is no workload %q", workload)
}

func (m *model) normal(deviation float64, shape ...int) node {
	m.inputs++ // Gorgonia merges inputs of one name and shape
	value := tensor.New(tensor.WithShape(shape...), tensor.WithBacking(serve.Normal(0, deviation, shape...)))
	return gorgonia.NewTensor(m.graph, tensor.Float32, len(shape),
		gorgonia.WithShape(shape...), gorgonia.WithValue(value), gorgonia.WithName(fmt.Sprint("input", m.inputs)))
}

func (m *model) weight(inputs int, shape ...int) node {
	w := m.normal(1/math.Sqrt(3*float64(inputs)), shape...)
	m.weights, m.parameters = append(m.weights, w), m.parameters+w.Shape().TotalSize()
	return w
}

// dense repeats its bias by a product with ones, which is faster than Gorgonia's broadcast.
func (m *model) dense(inputs, outputs int) func(node) node {
	weight, bias := m.weight(inputs, inputs, outputs), m.weight(inputs, 1, outputs)
	return func(x node) node {
		ones := gorgonia.NewConstant(tensor.Ones(tensor.Float32, x.Shape()[0], 1), gorgonia.WithName("ones"))
		return must(gorgonia.Add(must(gorgonia.Mul(x, weight)), must(gorgonia.Mul(ones, bias))))
	}
}

// convolve pools first: that gives the same values, with a quarter of the other work.
func (m *model) convolve(x node, channels int) node {
	inputs, one := x.Shape()[1], []int{1, 1}
	x = must(gorgonia.Conv2d(x, m.weight(9*inputs, channels, inputs, 3, 3), tensor.Shape{3, 3}, one, one, one))
	x = must(gorgonia.MaxPool2D(x, tensor.Shape{2, 2}, []int{0, 0}, []int{2, 2}))
	return must(gorgonia.Rectify(must(gorgonia.BroadcastAdd(x, m.weight(9*inputs, 1, channels, 1, 1), nil, []byte{0, 2, 3}))))
}

func (m *model) gru(batch, length, inputs, width int) node {
	var given, hidden [3]func(node) node
	for gate := range given {
		given[gate], hidden[gate] = m.dense(inputs, width), m.dense(width, width)
	}
	state := m.normal(0, batch, width)
	for range length {
		x := m.normal(1, batch, inputs)
		reset := must(gorgonia.Sigmoid(must(gorgonia.Add(given[0](x), hidden[0](state)))))
		update := must(gorgonia.Sigmoid(must(gorgonia.Add(given[1](x), hidden[1](state)))))
		candidate := must(gorgonia.Tanh(must(gorgonia.Add(given[2](x), must(gorgonia.HadamardProd(reset, hidden[2](state)))))))
		state = must(gorgonia.Add(candidate, must(gorgonia.HadamardProd(update, must(gorgonia.Sub(state, candidate))))))
	}
	return state
}
