package graph

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/finfun"
)

// A Label names a type of wire or a kind of operation. The caller interns
// them; any number from 0 to 2³¹-2 will do.
type Label = int32

// labelCount is the target of every labelling.
const labelCount = array.MaxLength

var errNilDiagram = errors.New("the diagram is nil")

// A Diagram is the paper's triple (s, t, G). Wires and operations are numbered
// from zero. Its tables are Arrow buffers, which [Diagram.Records] gives as they are.
//
// It is immutable and safe to share. The slices its methods return are read-only
// views, and stay valid for as long as they are held. The zero value is the empty
// diagram. A nil Diagram is an error wherever one can be returned, and otherwise
// reads as empty.
type Diagram struct {
	source, target  finfun.Function // s and t, into the wires
	wires           finfun.Function // wn, the label of each wire
	operations      finfun.Function // xn, the label of each operation
	inputs, outputs finfun.Segmented
	// The edges are sorted by operation and port, so inputs stands for wi, xi
	// and pi at once, and outputs for wo, xo and po.
}

// checked ends a formula: it returns d, or the first error one of its parts carries.
func checked(d Diagram) (*Diagram, error) {
	err := cmp.Or(d.wires.Err(), d.operations.Err(), d.inputs.Err(), d.outputs.Err(), d.source.Err(), d.target.Err())
	if err != nil {
		return nil, err
	}
	return &d, nil
}

var emptyDiagram Diagram

func (d *Diagram) orEmpty() *Diagram {
	if d == nil {
		return &emptyDiagram
	}
	return d
}

// Wires is the number of wires.
func (d *Diagram) Wires() int { return d.orEmpty().wires.Source() }

// Operations is the number of operations.
func (d *Diagram) Operations() int { return d.orEmpty().operations.Source() }

// Source returns the wires on the left boundary.
func (d *Diagram) Source() []int32 { return d.orEmpty().source.Table() }

// Target returns the wires on the right boundary.
func (d *Diagram) Target() []int32 { return d.orEmpty().target.Table() }

// SourceType returns the labels of the source's wires.
func (d *Diagram) SourceType() []Label { return d.orEmpty().source.Then(d.orEmpty().wires).Table() }

// TargetType returns the labels of the target's wires.
func (d *Diagram) TargetType() []Label { return d.orEmpty().target.Then(d.orEmpty().wires).Table() }

// WireLabels returns the label of each wire.
func (d *Diagram) WireLabels() []Label { return d.orEmpty().wires.Table() }

// OperationLabels returns the label of each operation.
func (d *Diagram) OperationLabels() []Label { return d.orEmpty().operations.Table() }

// Inputs returns the wires an operation reads, in port order, or nil if there
// is no such operation.
func (d *Diagram) Inputs(operation int) []int32 { return d.orEmpty().inputs.At(operation) }

// Outputs returns the wires an operation writes, in port order, or nil if there
// is no such operation.
func (d *Diagram) Outputs(operation int) []int32 { return d.orEmpty().outputs.At(operation) }

// WithBoundary returns the same graph with another source and target.
func (d *Diagram) WithBoundary(source, target []int32) (*Diagram, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	return d.withBoundary(source, target, copied)
}

func (d *Diagram) withBoundary(source, target []int32, use ownership) (*Diagram, error) {
	result := *d
	var sourceErr, targetErr error
	result.source, sourceErr = use.wireList("the source", source, d.Wires())
	result.target, targetErr = use.wireList("the target", target, d.Wires())
	if err := cmp.Or(sourceErr, targetErr); err != nil {
		return nil, err
	}
	return &result, nil
}

// WithWireLabels returns the same graph with another label for each wire.
func (d *Diagram) WithWireLabels(labels []Label) (*Diagram, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	if len(labels) != d.Wires() {
		return nil, fmt.Errorf("there are %d labels for %d wires", len(labels), d.Wires())
	}
	wires, err := copied.labelling("wire", labels)
	if err != nil {
		return nil, err
	}
	result := *d
	result.wires = wires
	return &result, nil
}

// Relabel returns the same diagram with each wire label l replaced by wires[l]
// and each operation label by operations[l]. A nil table keeps the labels.
// Entries for labels that d does not use are ignored.
func (d *Diagram) Relabel(wires, operations []Label) (*Diagram, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	result := *d
	var wireErr, operationErr error
	result.wires, wireErr = relabel("wire", d.wires, wires)
	result.operations, operationErr = relabel("operation", d.operations, operations)
	if err := cmp.Or(wireErr, operationErr); err != nil {
		return nil, err
	}
	return &result, nil
}

func relabel(kind string, old finfun.Function, table []Label) (finfun.Function, error) {
	if table == nil {
		return old, nil
	}
	labels, err := array.Gather(table, old.Table())
	if err != nil {
		return old, checkTable(kind, old.Table(), len(table))
	}
	return shared.labelling(kind, labels)
}
