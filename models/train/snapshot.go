package train

import (
	"math"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
)

// snapshot is a sound state in memory. A step updates the weights in place, so
// the way back to just before a bad one is to train again from here.
type snapshot struct {
	position
	variables tensors
	// unbounded are the variables that were never finite, as a running maximum may be.
	unbounded map[string]bool
}

func (s *session) variables() []models.Variable {
	return slices.Concat(s.run.Model.Variables(), s.stepper.State())
}

func (s *session) remember() {
	s.good.position, s.good.variables = s.position, export(s.variables()).copyOver(s.good.variables)
	if s.good.unbounded == nil {
		s.good.unbounded = map[string]bool{}
		for _, v := range s.variables() {
			s.good.unbounded[v.Name] = !v.Trainable && !allFinite(v.Value)
		}
	}
}

// spoiled names the first variable that is not finite, if there is one.
func (s *session) spoiled() string {
	for _, v := range s.variables() {
		if !s.good.unbounded[v.Name] && !allFinite(v.Value) {
			return v.Name
		}
	}
	return ""
}

func allFinite(t *tensor.Dense) bool {
	switch {
	case len(t.Raw) == 0:
	case t.Dtype() == tensor.Float32:
		return !slices.ContainsFunc(t.Float32s(), func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) })
	case t.Dtype() == tensor.Float64:
		return !slices.ContainsFunc(t.Float64s(), func(x float64) bool { return !finite(x) })
	}
	return true
}

// replay trains from the snapshot up to a step. It stops at the first one that
// goes wrong, which can be well before the loss shows it.
func (s *session) replay(until int) (*Divergence, error) {
	s.position = s.good.position
	if err := s.good.variables.into(s.variables()); err != nil {
		return nil, err
	}
	for s.Step < until {
		loss, _, err := s.advance()
		switch {
		case err != nil:
			return nil, err
		case !finite(loss):
			return &Divergence{Step: s.Step, Loss: loss}, nil
		case s.spoiled() != "":
			return &Divergence{Step: s.Step, Loss: loss, Variable: s.spoiled()}, nil
		}
	}
	return nil, nil
}
