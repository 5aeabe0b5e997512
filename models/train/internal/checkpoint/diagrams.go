package checkpoint

import (
	"bytes"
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
var storedBatches = []int{16, 1}

// Diagrams returns a model's forward pass as diagram files, named by their batch sizes.
func Diagrams(model *models.Model) (Tensors, error) {
	diagrams := Tensors{}
	for _, batch := range storedBatches {
		var content bytes.Buffer
		d, err := model.Diagram(batch)
		if err == nil {
			err = archive.Write(&content, d)
		}
		if err != nil {
			return nil, fmt.Errorf("the network at a batch of %d: %w", batch, err)
		}
		diagrams[strconv.Itoa(batch)] = byteTensor(content.Bytes())
	}
	return diagrams, nil
}

// storedNetwork is a network rebuilt from its diagrams.
type storedNetwork struct {
	diagrams  []*rdc.Diagram // one for each of storedBatches
	variables []rdc.Port
	untrained map[string]bool
}

// Network returns a layer that predicts as the file's diagrams do. It cannot be trained.
func (f *File) Network() (models.Layer, error) {
	n := &storedNetwork{untrained: map[string]bool{}}
	for _, batch := range storedBatches {
		d, err := archive.Read(f.Diagrams[strconv.Itoa(batch)].Data)
		if err != nil {
			return nil, fmt.Errorf("its diagram for a batch of %d: %w", batch, err)
		}
		if len(d.Inputs()) != 1 || len(d.Outputs()) != 1 {
			return nil, fmt.Errorf("its diagram for a batch of %d does not have one input and one output", batch)
		}
		n.diagrams = append(n.diagrams, d)
	}
	for _, name := range slices.Sorted(maps.Keys(f.Weights)) {
		dtype, err := ParseDType(f.Weights[name].DType)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		n.variables = append(n.variables, rdc.Port{Name: name, Type: dtype.Of(f.Weights[name].Shape...)})
	}
	for _, name := range f.Model.Untrained {
		n.untrained[name] = true
	}
	return n, nil
}

// Build implements [models.Layer].
func (n *storedNetwork) Build(s *models.Scope, in ...rdc.Value) []rdc.Value {
	for _, v := range n.variables {
		if n.untrained[v.Name] {
			s.State(v.Name, models.Constant(0), v.Type)
		} else {
			s.Param(v.Name, models.Constant(0), v.Type.Shape...)
		}
	}
	// A float64 model has widened its input, which the diagram does for itself.
	x := rdc.Cast(in[0], n.diagrams[0].Inputs()[0].Type.DType)
	var parts []rdc.Value
	done := 0
	for i, batch := range storedBatches {
		for ; done+batch <= x.Dim(0); done += batch {
			parts = append(parts, s.Builder().Inline(n.diagrams[i], rdc.Slice(x, 0, done, done+batch))...)
		}
	}
	if len(parts) == 0 {
		return []rdc.Value{s.Fail(fmt.Errorf("the stored diagram cannot take %v", x))}
	}
	return []rdc.Value{rdc.Concat(0, parts...)}
}
