package train

import (
	"bytes"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/archive"
)

// Shapes are static, so a file holds the predictor at these batch sizes, which
// add up to any other.
var archivedBatches = []int{16, 1}

// archived returns the predictor's diagrams, named by their batch sizes.
func (r *Run) archived() (tensors, error) {
	if r.diagrams != nil {
		return r.diagrams, nil
	}
	diagrams := tensors{}
	for _, batch := range archivedBatches {
		var content bytes.Buffer
		d, err := r.Model.Diagram(batch)
		if err == nil {
			err = archive.Write(&content, d)
		}
		if err != nil {
			return nil, fmt.Errorf("the network at a batch of %d: %w", batch, err)
		}
		diagrams[strconv.Itoa(batch)] = byteTensor(content.Bytes())
	}
	r.diagrams = diagrams
	return diagrams, nil
}

var errPredictsOnly = errors.New("the network was written in Go, and its stored diagram only predicts: pass the same layers to train.Load")

// replica is a network rebuilt from its stored diagrams.
type replica struct {
	diagrams  []*rdc.Diagram // one for each of archivedBatches
	variables []rdc.Port
	untrained map[string]bool
}

func newReplica(diagrams, weights tensors, untrained []string) (*replica, error) {
	r := &replica{untrained: map[string]bool{}}
	for _, batch := range archivedBatches {
		d, err := archive.Read(diagrams[strconv.Itoa(batch)].Data)
		if err != nil {
			return nil, fmt.Errorf("its diagram for a batch of %d: %w", batch, err)
		}
		if len(d.Inputs()) != 1 || len(d.Outputs()) != 1 {
			return nil, fmt.Errorf("its diagram for a batch of %d does not have one input and one output", batch)
		}
		r.diagrams = append(r.diagrams, d)
	}
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		dtype, err := parseDType(weights[name].DType)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		r.variables = append(r.variables, rdc.Port{Name: name, Type: dtype.Of(weights[name].Shape...)})
	}
	for _, name := range untrained {
		r.untrained[name] = true
	}
	return r, nil
}

// Build implements [models.Layer].
func (r *replica) Build(s *models.Scope, in ...rdc.Value) []rdc.Value {
	for _, v := range r.variables {
		if r.untrained[v.Name] {
			s.State(v.Name, models.Constant(0), v.Type)
		} else {
			s.Param(v.Name, models.Constant(0), v.Type.Shape...)
		}
	}
	// A float64 model has widened its input, which the diagram does for itself.
	x := rdc.Cast(in[0], r.diagrams[0].Inputs()[0].Type.DType)
	var parts []rdc.Value
	done := 0
	for i, batch := range archivedBatches {
		for ; done+batch <= x.Dim(0); done += batch {
			parts = append(parts, s.Builder().Inline(r.diagrams[i], rdc.Slice(x, 0, done, done+batch))...)
		}
	}
	if len(parts) == 0 {
		return []rdc.Value{s.Fail(fmt.Errorf("the stored diagram cannot take %v", x))}
	}
	return []rdc.Value{rdc.Concat(0, parts...)}
}
