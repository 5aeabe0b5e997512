package onnx

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/ops"
	"github.com/rdcc/rdcc/rdc"
)

// A file declares the shapes of its outputs. If one differs from ours, either the
// file is wrong or rdcc reads an operator otherwise than its writer did, and the
// model is refused. But writers also declare the lengths of the example that they
// traced, where an open length decides them, and an empty shape where they know
// none. Those differences are only noted.

// A mismatch is an output whose shape is not the declared one.
type mismatch struct {
	output   int
	declared Input
	got      rdc.Type
}

func (m mismatch) String() string {
	return fmt.Sprintf("the file declares the output %s as %v, but its operators give %v", printable(m.declared.Name), m.declared, m.got)
}

func (m *Model) mismatches(outputs []rdc.Type) (found []mismatch) {
	for i, info := range m.source.Graph.Outputs {
		if info.Type == nil || i >= len(outputs) {
			continue
		}
		got := outputs[i]
		declared := shapeOf(info.Name, info.Type.Tensor)
		declared.DType = got.DType
		if !declared.accepts(got) {
			found = append(found, mismatch{i, declared, got})
		}
	}
	return found
}

// Notes returns a sentence for each output whose type, among those given, has not the
// shape that the file declares. [Model.Diagram] and [Model.Prepare] allow that where
// the length follows from an open length of an input, or the declared shape is empty.
func (m *Model) Notes(outputs []rdc.Type) []string {
	var notes []string
	for _, found := range m.mismatches(outputs) {
		notes = append(notes, fmt.Sprintf("The output %s is %v, though the file declares %v.", printable(found.declared.Name), found.got, found.declared))
	}
	return notes
}

// checkDeclared refuses a diagram, built for inputs of these types, that contradicts the file.
func (m *Model) checkDeclared(d *rdc.Diagram, types []rdc.Type) error {
	found := slices.DeleteFunc(m.mismatches(outputTypes(d)), func(found mismatch) bool { return len(found.declared.Shape) == 0 })
	if len(found) == 0 || m.stored {
		return nil
	}
	// ONNX's inference of shapes keeps the axis that PyTorch's unbind drops, so such files declare one too many.
	if m.uses("SplitToSequence") {
		return nil
	}
	// A second diagram, for longer inputs, shows which lengths follow from open ones.
	longer, err := m.buildWith(m.lengthened(types), nil, ops.AsWritten, nil)
	for _, f := range found {
		if err == nil && f.contradicts(longer.Outputs()[f.output].Type) {
			return fmt.Errorf("%v; correct the declaration, or remove it", f)
		}
	}
	return nil
}

func (m *Model) uses(operator string) bool {
	for _, n := range m.source.Graph.AllNodes() {
		if n.OpType == operator {
			return true
		}
	}
	return false
}

func outputTypes(d *rdc.Diagram) (types []rdc.Type) {
	for _, port := range d.Outputs() {
		types = append(types, port.Type)
	}
	return types
}

// lengthened doubles each length that the model leaves open.
func (m *Model) lengthened(types []rdc.Type) []rdc.Type {
	longer := make([]rdc.Type, len(types))
	for i, t := range types {
		longer[i] = t.DType.Of(slices.Clone(t.Shape)...)
		for axis := range t.Shape {
			if declared := m.inputs[i].Shape; declared == nil || declared[axis] < 0 {
				longer[i].Shape[axis] *= 2
			}
		}
	}
	return longer
}

// contradicts reports whether the difference remains for longer inputs, which give the output that type.
func (m mismatch) contradicts(longer rdc.Type) bool {
	if longer.Rank() != m.got.Rank() {
		return false
	}
	if len(m.declared.Shape) != m.got.Rank() {
		return true
	}
	for axis, declared := range m.declared.Shape {
		if got := m.got.Shape[axis]; declared >= 0 && declared != got && longer.Shape[axis] == got {
			return true
		}
	}
	return false
}
