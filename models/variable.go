package models

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/rdc"
)

// Variable is a named tensor that lasts from step to step.
type Variable struct {
	Name      string
	Type      rdc.Type
	Trainable bool // false for a state, and for a parameter that is only used frozen
	// Value is the memory that compiled programs use. Its elements may be read
	// or set while the model is idle.
	Value *tensor.Dense
	// Transposed marks the weight of a dense layer, which is [inputs, width]
	// where PyTorch has [width, inputs].
	Transposed bool

	isState bool
}

// role is what a layer asks a variable to be.
type role uint8

const (
	parameter role = iota
	frozenParameter
	state
)

// store holds variables in the order of their declaration.
type store struct {
	seed   uint64
	list   []*Variable
	byName map[string]*Variable
	sealed bool // from then on it is only read, so goroutines may share it
	size   int  // in numbers
	limit  int  // of the size, if not 0
}

func newStore(seed uint64) *store { return &store{seed: seed, byName: map[string]*Variable{}} }

// declare creates a variable, or checks that it agrees with the one of that name.
func (s *store) declare(name string, t rdc.Type, initial Initializer, r role) error {
	switch old := s.byName[name]; {
	case old != nil && !old.Type.Equal(t):
		return fmt.Errorf("%s is used both as %v and as %v", name, old.Type, t)
	case old != nil && old.isState != (r == state):
		return fmt.Errorf("%s is used both as a parameter and as a state", name)
	case old != nil:
		if r == parameter && !s.sealed {
			old.Trainable = true
		}
		return nil
	case s.sealed:
		return fmt.Errorf("%s exists only at some batch sizes", name)
	case name == "" || initial == nil:
		return fmt.Errorf("variable %q needs a name and an initialiser", name)
	}
	value, err := s.initialize(name, t, initial)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	v := &Variable{name, t, r == parameter, value, false, r == state}
	s.list, s.byName[name] = append(s.list, v), v
	return nil
}

func (s *store) initialize(name string, t rdc.Type, initial Initializer) (*tensor.Dense, error) {
	if err := t.Check(); err != nil {
		return nil, err
	}
	if s.size += t.Size(); s.limit > 0 && s.size > s.limit {
		return nil, fmt.Errorf("with %v, the variables hold more than the %d numbers allowed", t, s.limit)
	}
	// An initialiser writes float64, whatever the variable holds.
	if err := memlimit.Check("the weights", 8*int64(t.Size())+bytesOf(t)); err != nil {
		return nil, err
	}
	values := make([]float64, t.Size())
	initial(rand.New(rand.NewChaCha8(sha256.Sum256(fmt.Append(nil, s.seed, ":", name)))), values, t.Shape)
	if slices.ContainsFunc(values, math.IsNaN) {
		return nil, errors.New("the initialiser gives NaN")
	}
	if t.DType.IsFloat() {
		return rdc.Array{Type: t, Floats: values}.Tensor()
	}
	integers := rdc.NewArray(t)
	for i, x := range values {
		integers.Ints[i] = int64(x)
	}
	return integers.Tensor()
}

func (s *store) variables() []Variable {
	list := make([]Variable, len(s.list))
	for i, v := range s.list {
		list[i] = *v
	}
	return list
}

// values returns the tensors of the variables that an opened diagram reads.
func (s *store) values(ports []rdc.Port) []*tensor.Dense {
	values := make([]*tensor.Dense, len(ports))
	for i, p := range ports {
		values[i] = s.byName[p.Name].Value
	}
	return values
}

// check refuses variables that a layer, a loss or an optimiser made behind its scope's back.
func (s *store) check(ports []rdc.Port) error {
	for _, p := range ports {
		switch v := s.byName[p.Name]; {
		case v == nil:
			return fmt.Errorf("%s has no value: declare it with Scope.Param or Scope.State", p.Name)
		case !v.Type.Equal(p.Type):
			return fmt.Errorf("%s is used both as %v and as %v", p.Name, v.Type, p.Type)
		}
	}
	return nil
}
