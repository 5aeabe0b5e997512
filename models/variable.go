package models

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sync"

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

	isState     bool
	isEmbedding bool
	isLoaded    bool // no layer has declared it yet, so it may be a parameter or a state
}

// role is what a layer asks a variable to be.
type role uint8

const (
	parameter role = iota
	frozenParameter
	state
)

// variableSet holds variables in the order of their declaration. It is safe for
// concurrent use, but guards none of their elements.
type variableSet struct {
	seed   uint64
	limit  int          // of the size, if not 0
	parent *variableSet // whose variables are found here too, or nil

	lock   sync.RWMutex
	list   []*Variable
	byName map[string]*Variable
	size   int // in numbers
	// wasLoaded says that the variables came from a file.
	wasLoaded bool
}

// find returns a copy of a variable. Its Value is nil if there is none.
func (s *variableSet) find(name string) Variable {
	s.lock.RLock()
	defer s.lock.RUnlock()
	if v := s.byName[name]; v != nil {
		return *v
	}
	if s.parent != nil {
		return s.parent.find(name)
	}
	return Variable{}
}

// mark changes what is known of a variable, if there is one.
func (s *variableSet) mark(name string, change func(*Variable)) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if v := s.byName[name]; v != nil {
		change(v)
	}
}

// declare creates a variable, or checks that it agrees with the one of that name.
// One goroutine may declare at a time.
func (s *variableSet) declare(name string, t rdc.Type, initial Initializer, r role) error {
	switch old := s.find(name); {
	case old.Value == nil:
		return s.create(name, t, initial, r)
	case !old.Type.Equal(t) && old.isLoaded:
		return fmt.Errorf("%s is %v in the network, but was loaded as %v", name, t, old.Type)
	case !old.Type.Equal(t):
		return fmt.Errorf("%s is used both as %v and as %v", name, old.Type, t)
	case old.isState != (r == state) && !old.isLoaded:
		return fmt.Errorf("%s is used both as a parameter and as a state", name)
	}
	s.mark(name, func(v *Variable) {
		v.Trainable = v.Trainable || r == parameter
		v.isState = r == state
		v.isLoaded = false
	})
	return nil
}

func (s *variableSet) create(name string, t rdc.Type, initial Initializer, r role) error {
	if name == "" || initial == nil {
		return fmt.Errorf("variable %q needs a name and an initialiser", name)
	}
	value, err := s.initialize(name, t, initial)
	if err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	s.add(Variable{Name: name, Type: t, Trainable: r == parameter, Value: value, isState: r == state})
	return nil
}

func (s *variableSet) add(v Variable) {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.byName == nil {
		s.byName = map[string]*Variable{}
	}
	s.list = append(s.list, &v)
	s.byName[v.Name] = &v
	s.size += v.Type.Size()
}

// merge combines each source with the variable of its name, or else adds a copy of
// it. After an error nothing has changed.
func (s *variableSet) merge(sources []Variable, combine func(to, source Variable)) error {
	var added, addedBytes int64
	for _, source := range sources {
		switch own := s.find(source.Name); {
		case own.Value == nil:
			added += int64(source.Type.Size())
			addedBytes += bytesOf(source.Type)
		case !own.Type.Equal(source.Type):
			return fmt.Errorf("%s is %v, so it cannot be set from %v", own.Name, own.Type, source.Type)
		}
	}
	if s.limit > 0 && int64(s.size)+added > int64(s.limit) {
		return fmt.Errorf("the variables would hold more than the %d numbers allowed", s.limit)
	}
	if err := memlimit.Check("the weights", addedBytes); err != nil {
		return err
	}
	for _, source := range sources {
		own := s.find(source.Name)
		if own.Value != nil {
			combine(own, source)
			continue
		}
		own = source
		own.Value = zeros(source.Type)
		copy(own.Value.Raw, source.Value.Raw)
		s.add(own)
	}
	return nil
}

func (s *variableSet) count() int {
	s.lock.RLock()
	defer s.lock.RUnlock()
	return len(s.list)
}

// truncate drops all but the first variables.
func (s *variableSet) truncate(count int) {
	s.lock.Lock()
	defer s.lock.Unlock()
	for _, v := range s.list[count:] {
		delete(s.byName, v.Name)
		s.size -= v.Type.Size()
	}
	s.list = slices.Delete(s.list, count, len(s.list))
}

func (s *variableSet) initialize(name string, t rdc.Type, initial Initializer) (*tensor.Dense, error) {
	if err := t.Check(); err != nil {
		return nil, err
	}
	if s.limit > 0 && s.size+t.Size() > s.limit {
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

func (s *variableSet) all() []Variable {
	s.lock.RLock()
	defer s.lock.RUnlock()
	list := make([]Variable, len(s.list))
	for i, v := range s.list {
		list[i] = *v
	}
	return list
}

// values returns the tensors of the variables that an opened diagram reads.
func (s *variableSet) values(ports []rdc.Port) []*tensor.Dense {
	values := make([]*tensor.Dense, len(ports))
	for i, p := range ports {
		values[i] = s.find(p.Name).Value
	}
	return values
}

// check refuses variables that a layer, a loss or an optimiser made behind its scope's back.
func (s *variableSet) check(ports []rdc.Port) error {
	for _, p := range ports {
		switch v := s.find(p.Name); {
		case v.Value == nil:
			return fmt.Errorf("%s has no value: declare it with Scope.Param or Scope.State", p.Name)
		case !v.Type.Equal(p.Type):
			return fmt.Errorf("%s is used both as %v and as %v", p.Name, v.Type, p.Type)
		}
	}
	return nil
}
