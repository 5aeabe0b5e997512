package fit

import (
	"math"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/train/internal/checkpoint"
	"github.com/rdcc/rdcc/models/train/internal/task"
)

// snapshot is a copy of a finite state. A step updates the variables in place, so
// the way back to just before a bad step is to train again from here.
type snapshot struct {
	checkpoint.Position
	weights, state checkpoint.Tensors
	// neverFinite names the states that start out infinite, as a running maximum may.
	neverFinite map[string]bool
}

// variables lists the model's, and then the optimiser's.
func (s *Session) variables() []models.Variable {
	return slices.Concat(s.model.Variables(), s.trainer.State())
}

func (s *Session) takeSnapshot() {
	to := &s.snapshot
	to.Position = s.Record.Position
	to.weights = checkpoint.Export(s.model.Variables()).Clone(to.weights)
	to.state = checkpoint.Export(s.trainer.State()).Clone(to.state)
	if to.neverFinite == nil {
		to.neverFinite = map[string]bool{}
		for _, v := range s.variables() {
			to.neverFinite[v.Name] = !v.Trainable && !allFinite(v.Value)
		}
	}
}

func (s *Session) restoreSnapshot() error {
	s.Record.Position = s.snapshot.Position
	if err := s.snapshot.weights.CopyTo(s.model.Variables()); err != nil {
		return err
	}
	return s.snapshot.state.CopyTo(s.trainer.State())
}

// firstNotFinite names the first variable that has stopped being finite, if there is one.
func (s *Session) firstNotFinite() string {
	for _, v := range s.variables() {
		if !s.snapshot.neverFinite[v.Name] && !allFinite(v.Value) {
			return v.Name
		}
	}
	return ""
}

func allFinite(t *tensor.Dense) bool {
	switch {
	case len(t.Raw) == 0:
	case t.Dtype() == tensor.Float32:
		// A NaN fails every comparison.
		return !slices.ContainsFunc(t.Float32s(), func(x float32) bool { return !(math.Abs(float64(x)) <= math.MaxFloat32) })
	case t.Dtype() == tensor.Float64:
		return !slices.ContainsFunc(t.Float64s(), func(x float64) bool { return !task.IsFinite(x) })
	}
	return true
}
