package models

import (
	"fmt"
	"sync"
	"sync/atomic"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/lower"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/runtime"
)

// Options are a model's settings. The zero value is ready to use.
type Options struct {
	Seed    uint64 // of the first weights
	Threads int    // 0 means every core
	Float64 bool   // makes the weights F64 whatever the input, which is cast if it is F32
	Kernels string // one of [runtime.KernelSets]; "" means RDCC_KERNELS, or else the fastest
	// MaxValues, if not 0, refuses a network whose variables would hold more
	// numbers than this, before they are allocated.
	MaxValues int
}

// Model is a network with its weights. It is safe for concurrent use;
// predictions wait while a training step runs.
type Model struct {
	network       Layer
	input, output rdc.Type // of one example
	options       Options
	variables     *store

	weights    sync.RWMutex // guards the variables' elements
	building   sync.Mutex   // spares layers from being built on two goroutines at once
	predictors predictors
	// handedOut says that a caller or a trainer has the variables' memory, and may change it.
	handedOut atomic.Bool
}

// New infers a network's sizes from the type of one example, which has no batch
// axis, and draws its weights. They are F64 if the input is or the options say
// so, and otherwise F32.
func New(network Layer, input rdc.Type, options Options) (*Model, error) {
	m := &Model{network: network, input: input.DType.Of(input.Shape...), options: options, variables: newStore(options.Seed)}
	m.variables.limit = options.MaxValues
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
	m.variables.sealed = true
	return m, nil
}

// Input returns the type of one example.
func (m *Model) Input() rdc.Type { return m.input.DType.Of(m.input.Shape...) }

// Output returns the type of the output for one example.
func (m *Model) Output() rdc.Type { return m.output.DType.Of(m.output.Shape...) }

// DType returns the type of the parameters: F32 or F64.
func (m *Model) DType() rdc.DType {
	if m.input.DType == rdc.F64 || m.options.Float64 {
		return rdc.F64
	}
	return rdc.F32
}

// Variables lists the parameters and states, in the order the layers declare them.
func (m *Model) Variables() []Variable {
	m.handedOut.Store(true)
	return m.variables.variables()
}

// ParameterCount returns how many numbers training adjusts.
func (m *Model) ParameterCount() int {
	count := 0
	for _, v := range m.variables.list {
		if v.Trainable {
			count += v.Type.Size()
		}
	}
	return count
}

// Diagram returns the forward pass on a batch, as it is when predicting. The
// weights are variables in it.
func (m *Model) Diagram(batch int) (*rdc.Diagram, error) {
	m.building.Lock()
	defer m.building.Unlock()
	s := m.scope(m.variables, false)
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
	m.handedOut.Store(true)
	return d, append([]*tensor.Dense{x, y}, m.variables.values(d.Inputs()[batchPorts:])...), nil
}

// objective returns the training diagram from x, y and the variables to the loss.
func (m *Model) objective(batch int, target rdc.Type, loss Loss) (*rdc.Diagram, error) {
	return m.diagram(true, func(s *Scope) []rdc.Value {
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
	m.building.Lock()
	defer m.building.Unlock()
	s := m.scope(m.variables, training)
	return s.finish(outputs(s)...)
}

func (m *Model) scope(variables *store, training bool) *Scope {
	c := &construction{variables: variables, dtype: m.DType(), training: training, averaged: map[string]bool{}}
	return &Scope{construction: c, builder: rdc.NewBuilder()}
}

func (m *Model) compile(d *rdc.Diagram, inPlace map[int]int) (*runtime.Program, error) {
	return lower.Compile(d, m.lowering(inPlace))
}

func (m *Model) lowering(inPlace map[int]int) lower.Options {
	return lower.Options{Threads: m.options.Threads, Kernels: m.options.Kernels, InPlace: inPlace}
}
