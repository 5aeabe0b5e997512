package models

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/internal/stored"
	"github.com/rdcc/rdcc/rdc"
)

// Model is a [Store] with one network over it, which takes a batch of examples to a
// batch of outputs. It is safe for concurrent use; predictions wait while a training
// step runs.
type Model struct {
	store   *Store
	network Layer
	inputs  []rdc.Port // of one example
	output  rdc.Type   // likewise
	sealed  bool       // the network has declared all its variables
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
	return NewMany(network, []rdc.Port{{Type: input}}, options)
}

// NewMany is [New] for a network of several inputs, each with the batch as its first
// axis. They need distinct names other than y, and a lone input is always called x.
// The methods whose names end in Many take a tensor for each.
func NewMany(network Layer, inputs []rdc.Port, options Options) (*Model, error) {
	inputs, err := namedInputs(inputs)
	if err != nil {
		return nil, err
	}
	isWide := func(p rdc.Port) bool { return p.Type.DType == rdc.F64 }
	options.Float64 = options.Float64 || slices.ContainsFunc(inputs, isWide)
	options.MaxShapes = cmp.Or(max(options.MaxShapes, 0), modelShapes)
	m := &Model{store: NewStore(options), network: network, inputs: inputs}
	// The two modes may use different variables. A batch of 1 could hide a
	// mistake by broadcasting.
	for _, training := range []bool{false, true} {
		d, err := m.diagram(training, func(s *Scope) []rdc.Value {
			return []rdc.Value{m.forward(s, m.declare(s, 2))}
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

// namedInputs checks the names of a model's inputs, and returns a copy of them.
func namedInputs(inputs []rdc.Port) ([]rdc.Port, error) {
	inputs = clonePorts(inputs)
	switch len(inputs) {
	case 0:
		return nil, errors.New("a model needs an input")
	case 1:
		inputs[0].Name = "x"
	}
	taken := map[string]bool{"": true, "y": true}
	for i, in := range inputs {
		if taken[in.Name] {
			return nil, fmt.Errorf("input %d is called %q, but each needs a name of its own, and y is the target's", i, in.Name)
		}
		taken[in.Name] = true
	}
	return inputs, nil
}

func clonePorts(ports []rdc.Port) []rdc.Port {
	clones := make([]rdc.Port, len(ports))
	for i, p := range ports {
		clones[i] = rdc.Port{Name: p.Name, Type: p.Type.DType.Of(p.Type.Shape...)}
	}
	return clones
}

// Store returns the model's weights, for other functions and steps to share.
func (m *Model) Store() *Store { return m.store }

// Input returns the type of one example, or of its first input if it has several.
func (m *Model) Input() rdc.Type {
	if len(m.inputs) == 0 {
		return rdc.Type{}
	}
	return m.Inputs()[0].Type
}

// Inputs returns the name of each input, and its type for one example.
func (m *Model) Inputs() []rdc.Port { return clonePorts(m.inputs) }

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
	d, err := s.build(m.forward(s, m.declare(s, batch)))
	return d.WithOutputNames("y"), err
}

// Objective returns the diagram of the training loss on a batch, and a tensor
// for each of its inputs: x, y, and then the variables that the loss reads.
// The loss is the first output.
func (m *Model) Objective(loss Loss, x, y *tensor.Dense) (*rdc.Diagram, []*tensor.Dense, error) {
	return m.ObjectiveMany(loss, []*tensor.Dense{x}, y)
}

// ObjectiveMany is [Model.Objective] with a tensor for each input.
func (m *Model) ObjectiveMany(loss Loss, inputs []*tensor.Dense, y *tensor.Dense) (*rdc.Diagram, []*tensor.Dense, error) {
	_, targets, err := m.labelled(nil, inputs, y)
	if err != nil {
		return nil, nil, err
	}
	d, err := m.objective(targets.count, targets.example, loss)
	if err != nil {
		return nil, nil, err
	}
	m.store.handedOut.Store(true)
	variables := m.store.variables.values(d.Inputs()[m.batchPorts():])
	return d.Diagram, slices.Concat(inputs, []*tensor.Dense{y}, variables), nil
}

// batchPorts is how many inputs come before the variables: the model's, and y.
func (m *Model) batchPorts() int { return len(m.inputs) + 1 }

// objective returns the training diagram from x, y and the variables to the loss.
func (m *Model) objective(batch int, target rdc.Type, loss Loss) (*objective, error) {
	return m.store.objective(m.scope(true), m.batchPorts(), func(s *Scope) []rdc.Value {
		x := m.declare(s, batch)
		y := s.builder.Input("y", batchOf(batch, target))
		return []rdc.Value{s.score(loss, m.forward(s, x), y)}
	})
}

// declare adds the model's inputs to a diagram, as a batch.
func (m *Model) declare(s *Scope, batch int) []rdc.Value {
	in := make([]rdc.Value, len(m.inputs))
	for i, p := range m.inputs {
		in[i] = s.builder.Input(p.Name, batchOf(batch, p.Type))
	}
	return in
}

// forward applies the network to a batch.
func (m *Model) forward(s *Scope, in []rdc.Value) rdc.Value {
	for i, x := range in {
		if x.DType().IsFloat() && x.DType() != s.dtype {
			in[i] = rdc.Cast(x, s.dtype)
		}
	}
	x := in[0]
	output := s.Call("", m.network, in...)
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
