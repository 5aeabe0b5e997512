package stored

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/archive"
)

// Shapes are static, so a file holds the predictor at these batch sizes, which
// add up to any other.
var batches = []int{16, 1}

// Diagrams returns a forward pass as diagram files, named by their batch sizes.
func Diagrams(forward func(batch int) (*rdc.Diagram, error)) (Tensors, error) {
	diagrams := Tensors{}
	for _, batch := range batches {
		var content bytes.Buffer
		d, err := forward(batch)
		if err == nil {
			err = archive.Write(&content, d)
		}
		if err != nil {
			return nil, fmt.Errorf("the network at a batch of %d: %w", batch, err)
		}
		diagrams[strconv.Itoa(batch)] = Bytes(content.Bytes())
	}
	return diagrams, nil
}

// Network is a network rebuilt from its diagrams.
type Network struct {
	Variables []Variable
	diagrams  []*rdc.Diagram // one for each of the batches
}

// Variable is a variable that a layer must declare before it applies a [Network].
type Variable struct {
	rdc.Port
	Trained bool
}

// ReadNetwork undoes [Diagrams].
func ReadNetwork(diagrams, weights Tensors, untrained []string) (*Network, error) {
	n := &Network{}
	for _, batch := range batches {
		d, err := archive.Read(diagrams[strconv.Itoa(batch)].Data)
		if err != nil {
			return nil, fmt.Errorf("its diagram for a batch of %d: %w", batch, err)
		}
		if len(d.Inputs()) == 0 || len(d.Outputs()) != 1 {
			return nil, fmt.Errorf("its diagram for a batch of %d does not have an input and one output", batch)
		}
		n.diagrams = append(n.diagrams, d)
	}
	isUntrained := map[string]bool{}
	for _, name := range untrained {
		isUntrained[name] = true
	}
	for _, name := range slices.Sorted(maps.Keys(weights)) {
		dtype, err := ParseDType(weights[name].DType)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		port := rdc.Port{Name: name, Type: dtype.Of(weights[name].Shape...)}
		n.Variables = append(n.Variables, Variable{port, !isUntrained[name]})
	}
	return n, nil
}

// Apply predicts for a batch of any size.
func (n *Network) Apply(b *rdc.Builder, in []rdc.Value) rdc.Value {
	ports := n.diagrams[0].Inputs()
	if len(in) != len(ports) {
		return b.Fail(fmt.Errorf("the stored diagram has %d inputs, not %d", len(ports), len(in)))
	}
	x := in[0]
	var parts []rdc.Value
	done := 0
	for i, batch := range batches {
		for ; done+batch <= x.Dim(0); done += batch {
			rows := make([]rdc.Value, len(in))
			for k, input := range in {
				// A float64 model has widened its inputs, which the diagram does for itself.
				rows[k] = rdc.Cast(rdc.Slice(input, 0, done, done+batch), ports[k].Type.DType)
			}
			parts = append(parts, b.Inline(n.diagrams[i], rows...)...)
		}
	}
	if len(parts) == 0 {
		return b.Fail(fmt.Errorf("the stored diagram cannot take %v", x))
	}
	return rdc.Concat(0, parts...)
}
