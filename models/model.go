package models

import (
	"cmp"
	"fmt"
	"sync"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/internal/stored"
	"github.com/rdcc/rdcc/rdc"
)

// Model is a [Store] with one network over it, which takes a batch of examples to a
// batch of outputs. It is safe for concurrent use; predictions wait while a training
// step runs.
type Model struct {
	store         *Store
	network       Layer
	input, output rdc.Type // of one example
	sealed        bool     // the network has declared all its variables
	// diagrams are those of the file that the network was rebuilt from, or nil if it is Go code.
	diagrams stored.Tensors

	predictor *Function
	examine   sync.Once
	chunk     int // see [Model.chunkRows]
}

// modelShapes has room for each power of two that a batch is padded to.
const modelShapes = chunkBits + 1

// New infers a network's sizes from the type of one example, which has no batch
// axis, and draws its weights. They are F64 if the input is or the options say
// so, and otherwise F32.
func New(network Layer, input rdc.Type, options Options) (*Model, error) {
	options.Float64 = options.Float64 || input.DType == rdc.F64
	options.MaxShapes = cmp.Or(max(options.MaxShapes, 0), modelShapes)
	m := &Model{store: NewStore(options), network: network, input: input.DType.Of(input.Shape...)}
	// The two modes may use different variables. A batch of 1 could hide a
	// mistake by broadcasting.
	for _, training := range []bool{false, true} {
		d, err := m.diagram(training, func(s *Scope) []rdc.Value {
			return []rdc.Value{m.forward(s, s.builder.Input("x", batchOf(2, input)))}
		})
		if err != nil {
			return nil, err
		}
		if !training {
			m.output = exampleOf(d.Outputs()[0].Type)
		}
	}
	m.sealed = true
	m.predictor = m.store.function(func(inputs []rdc.Type) (*rdc.Diagram, error) { return m.prediction(inputs[0].Shape[0]) })
	return m, nil
}

// Store returns the model's weights, for other functions and steps to share.
func (m *Model) Store() *Store { return m.store }

// Input returns the type of one example.
func (m *Model) Input() rdc.Type { return m.input.DType.Of(m.input.Shape...) }

// Output returns the type of the output for one example.
func (m *Model) Output() rdc.Type { return m.output.DType.Of(m.output.Shape...) }

// DType returns the type of the parameters: F32 or F64.
func (m *Model) DType() rdc.DType { return m.store.dtype() }

// Variables lists the parameters and states, in the order the layers declare them.
func (m *Model) Variables() []Variable { return m.store.Variables() }

// ParameterCount returns how many numbers training adjusts.
func (m *Model) ParameterCount() int {
	count := 0
	for _, v := range m.store.variables.all() {
		if v.Trainable {
			count += v.Type.Size()
		}
	}
	return count
}

// Diagram returns the forward pass on a batch, as it is when predicting. The
// weights are variables in it.
func (m *Model) Diagram(batch int) (*rdc.Diagram, error) {
	m.store.building.Lock()
	defer m.store.building.Unlock()
	s := m.scope(false)
	d, err := s.build(m.forward(s, s.builder.Input("x", batchOf(batch, m.input))))
	return d.WithOutputNames("y"), err
}

// Objective returns the diagram of the training loss on a batch, and a tensor
// for each of its inputs: x, y, and then the variables that the loss reads.
// The loss is the first output.
func (m *Model) Objective(loss Loss, x, y *tensor.Dense) (*rdc.Diagram, []*tensor.Dense, error) {
	examples, targets, err := m.labelled(x, y)
	if err != nil {
		return nil, nil, err
	}
	d, err := m.objective(examples.count, targets.example, loss)
	if err != nil {
		return nil, nil, err
	}
	m.store.handedOut.Store(true)
	return d.Diagram, append([]*tensor.Dense{x, y}, m.store.variables.values(d.Inputs()[batchPorts:])...), nil
}

// batchPorts is how many inputs come before the variables: x and y.
const batchPorts = 2

// objective returns the training diagram from x, y and the variables to the loss.
func (m *Model) objective(batch int, target rdc.Type, loss Loss) (*objective, error) {
	return m.store.objective(m.scope(true), batchPorts, func(s *Scope) []rdc.Value {
		x, y := s.builder.Input("x", batchOf(batch, m.input)), s.builder.Input("y", batchOf(batch, target))
		return []rdc.Value{s.score(loss, m.forward(s, x), y)}
	})
}

// forward applies the network to a batch.
func (m *Model) forward(s *Scope, x rdc.Value) rdc.Value {
	if x.DType().IsFloat() && x.DType() != s.dtype {
		x = rdc.Cast(x, s.dtype)
	}
	output := s.Call("", m.network, x)
	if output.Rank() == 0 || output.Dim(0) != x.Dim(0) {
		return s.Fail(fmt.Errorf("the network takes %v to %v: its first axis must stay the batch", x, output))
	}
	return output
}

// diagram builds a diagram over the model's variables, and opens it.
func (m *Model) diagram(training bool, outputs func(*Scope) []rdc.Value) (*rdc.Diagram, error) {
	return m.store.trace(m.scope(training), outputs)
}

func (m *Model) scope(training bool) *Scope {
	s := m.store.scope(m.store.variables, training)
	s.sealed = m.sealed
	return s
}
