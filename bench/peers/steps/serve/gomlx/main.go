// Gomlx serves training steps in GoMLX's pure Go backend.
package main

import (
	"fmt"
	"strings"

	"github.com/gomlx/gomlx/backends/simplego"
	"github.com/gomlx/gomlx/pkg/core/graph"
	"github.com/gomlx/gomlx/pkg/core/shapes"
	"github.com/gomlx/gomlx/pkg/core/tensors"

	"github.com/rdcc/rdcc/bench/peers/steps/serve"
)

type node = *graph.Node

func main() { serve.Main(build) }

// productGradient replaces GoMLX's rule, which broadcasts, multiplies and sums,
// and so never reaches the backend's matrix kernels. It suits [product] alone.
func productGradient(n node, changes []node, _ shapes.Shape) []node {
	a, b := n.Inputs()[0], n.Inputs()[1]
	return []node{product(changes[0], transposed(b)), product(transposed(a), changes[0])}
}

func build(workload string, settings []string) (serve.Trainer, error) {
	graph.VJPRegistration[graph.NodeTypeDotGeneral] = productGradient
	backend, err := simplego.New(strings.Join(settings, ","))
	if err != nil {
		return serve.Trainer{}, err
	}
	var m model
	if !m.define(workload) {
		return serve.Trainer{}, fmt.Errorf("there is no workload %q", workload)
	}
	var labels [serve.LabelSets]*tensors.Tensor
	for i := range labels {
		labels[i] = tensors.FromFlatDataAndDimensions(serve.OneHot(m.rows, m.classes), m.rows, m.classes)
	}
	parameters, state := 0, []*tensors.Tensor{tensors.FromScalar(float32(0))}
	for _, w := range m.initial {
		parameters += w.Size()
		state = append(state, w, tensors.FromShape(w.Shape()), tensors.FromShape(w.Shape()))
	}
	compiled, err := graph.NewExec(backend, m.step)
	step := func(labelSet int) (float64, error) {
		args := []any{m.x, labels[labelSet]}
		for _, t := range state {
			donated, err := graph.DonateTensorBuffer(t, backend, 0)
			if err != nil {
				return 0, err
			}
			args = append(args, donated)
		}
		results, err := compiled.Exec(args...)
		if err != nil {
			return 0, err
		}
		state = results[1:]
		return float64(tensors.ToScalar[float32](results[0])), nil
	}
	return serve.Trainer{Version: serve.Version("github.com/gomlx/gomlx"), Parameters: parameters, Step: step}, err
}

// step maps inputs, labels and the state to the loss and the next state. The
// state is the count of steps, and then each weight with Adam's two moments.
func (m *model) step(in []node) []node {
	x, labels, taken, state := in[0], in[1], graph.AddScalar(in[2], 1), in[3:]
	for i := range m.initial {
		m.weights = append(m.weights, state[3*i])
	}
	loss := graph.DivScalar(graph.ReduceAllSum(graph.Mul(graph.LogSoftmax(m.forward(x)), labels)), -m.rows)
	correction := func(decay float64) node { return graph.OneMinus(graph.Pow(graph.ConstAs(taken, decay), taken)) }
	rate, scale := graph.MulScalar(graph.Reciprocal(correction(0.9)), 1e-3), graph.Rsqrt(correction(0.999))
	out := []node{loss, taken}
	for i, gradient := range graph.Gradient(loss, m.weights...) {
		mean := graph.Add(graph.MulScalar(state[3*i+1], 0.9), graph.MulScalar(gradient, 0.1))
		square := graph.Add(graph.MulScalar(state[3*i+2], 0.999), graph.MulScalar(graph.Square(gradient), 0.001))
		change := graph.Div(graph.Mul(mean, rate), graph.AddScalar(graph.Mul(graph.Sqrt(square), scale), 1e-8))
		out = append(out, graph.Sub(m.weights[i], change), mean, square)
	}
	return out
}
