package graph

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/apache/arrow/go/v15/arrow"
	arrowarray "github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/finfun"
)

// Records is a diagram as Arrow records. No column has a null.
type Records struct {
	// Wires has a row for each wire, with its label: int32.
	Wires arrow.Record
	// Operations has a row for each operation, with its label: int32, and with its
	// inputs and outputs, each a list of int32 that holds wires in port order.
	Operations arrow.Record
	// Source and Target have a row for each position, with its wire: int32.
	Source, Target arrow.Record
}

// The columns of [Records].
const (
	labelColumn   = "label"
	inputsColumn  = "inputs"
	outputsColumn = "outputs"
	wireColumn    = "wire"
)

// Records returns the diagram's own buffers as records, in constant time. They are
// read-only. Releasing them is harmless, and not needed.
func (d *Diagram) Records() Records {
	d = d.orEmpty()
	return Records{
		Wires: newRecord([]string{labelColumn}, functionData(d.wires)),
		Operations: newRecord([]string{labelColumn, inputsColumn, outputsColumn},
			functionData(d.operations), familyData(d.inputs), familyData(d.outputs)),
		Source: newRecord([]string{wireColumn}, functionData(d.source)),
		Target: newRecord([]string{wireColumn}, functionData(d.target)),
	}
}

func functionData(f finfun.Function) arrow.ArrayData {
	return arrowarray.NewData(arrow.PrimitiveTypes.Int32, f.Source(), []*memory.Buffer{nil, f.Buffer()}, nil, 0, 0)
}

func familyData(s finfun.Segmented) arrow.ArrayData {
	buffers := []*memory.Buffer{nil, s.List().Segments().Buffer()}
	values := []arrow.ArrayData{functionData(s.Values())}
	return arrowarray.NewData(arrow.ListOf(arrow.PrimitiveTypes.Int32), s.Len(), buffers, values, 0, 0)
}

func newRecord(names []string, data ...arrow.ArrayData) arrow.Record {
	fields := make([]arrow.Field, len(names))
	columns := make([]arrow.Array, len(names))
	for i, name := range names {
		fields[i] = arrow.Field{Name: name, Type: data[i].DataType()}
		columns[i] = arrowarray.MakeFromData(data[i])
	}
	return arrowarray.NewRecord(arrow.NewSchema(fields, nil), columns, int64(data[0].Len()))
}

// FromRecords checks that records hold a diagram, and returns it without copying
// them. Other columns are ignored. The records must not change afterwards. They
// are retained for good, since a slice of the diagram may be kept for any time.
func FromRecords(r Records) (*Diagram, error) {
	wireLabels, wireErr := int32Column("Wires", r.Wires, labelColumn)
	operationLabels, operationErr := int32Column("Operations", r.Operations, labelColumn)
	source, sourceErr := int32Column("Source", r.Source, wireColumn)
	target, targetErr := int32Column("Target", r.Target, wireColumn)
	if err := cmp.Or(wireErr, operationErr, sourceErr, targetErr); err != nil {
		return nil, err
	}
	wires, wireErr := shared.labelling("wire", wireLabels)
	operations, operationErr := shared.labelling("operation", operationLabels)
	inputs, inputErr := portsColumn(r.Operations, inputsColumn, len(wireLabels))
	outputs, outputErr := portsColumn(r.Operations, outputsColumn, len(wireLabels))
	if err := cmp.Or(wireErr, operationErr, inputErr, outputErr); err != nil {
		return nil, err
	}
	interior := Diagram{wires: wires, operations: operations, inputs: inputs, outputs: outputs}
	d, err := interior.withBoundary(source, target, shared)
	if err != nil {
		return nil, err
	}
	for _, record := range [...]arrow.Record{r.Wires, r.Operations, r.Source, r.Target} {
		record.Retain()
	}
	return d, nil
}

// column finds a column without nulls, of which a Go type is expected.
func column[Column arrow.Array](record arrow.Record, name, kind string) (Column, error) {
	var none Column
	if record == nil {
		return none, errors.New("it is nil")
	}
	found := record.Schema().FieldIndices(name)
	if len(found) != 1 {
		return none, fmt.Errorf("it has %d columns named %q, but needs one", len(found), name)
	}
	values := record.Column(found[0])
	typed, ok := values.(Column)
	switch {
	case !ok:
		return none, fmt.Errorf("its column %q is %s, but must be %s", name, values.DataType(), kind)
	case values.NullN() > 0:
		return none, fmt.Errorf("its column %q has a null", name)
	}
	return typed, nil
}

func int32Column(recordName string, record arrow.Record, name string) ([]int32, error) {
	numbers, err := column[*arrowarray.Int32](record, name, "int32")
	if err != nil {
		return nil, fmt.Errorf("the record %s: %w", recordName, err)
	}
	// A column may be longer than its record.
	return numbers.Int32Values()[:record.NumRows()], nil
}

func portsColumn(operations arrow.Record, name string, wires int) (finfun.Segmented, error) {
	const kind = "a list of int32 without nulls"
	lists, err := column[*arrowarray.List](operations, name, kind)
	if err != nil {
		return finfun.Segmented{}, fmt.Errorf("the record Operations: %w", err)
	}
	elements, ok := lists.ListValues().(*arrowarray.Int32)
	if !ok || elements.NullN() > 0 {
		return finfun.Segmented{}, fmt.Errorf("the record Operations: its column %q must be %s", name, kind)
	}
	rows := int(operations.NumRows())
	if rows == 0 {
		return finfun.Split(finfun.Initial(wires), nil), nil
	}
	offsets, values, err := trimList(lists.Offsets(), elements.Int32Values(), lists.Data().Offset(), rows)
	if err != nil {
		return finfun.Segmented{}, fmt.Errorf("the record Operations: its column %q: %w", name, err)
	}
	edges, err := shared.wireList("one of the "+name, values, wires)
	if err != nil {
		return finfun.Segmented{}, err
	}
	ports := finfun.SplitAt(edges, offsets)
	return ports, ports.Err()
}

// trimList cuts the buffers of a list column down to some rows. The offsets are
// copied only if they do not then start at zero, as in a slice of a record.
func trimList(offsets, values []int32, first, rows int) (trimmedOffsets, trimmedValues []int32, err error) {
	if len(offsets) <= first+rows {
		return nil, nil, errors.New("it has too few offsets")
	}
	offsets = offsets[first : first+rows+1]
	start, end := offsets[0], offsets[rows]
	if start < 0 || end < start || int(end) > len(values) {
		return nil, nil, fmt.Errorf("its offsets run from %d to %d, but it has %d values", start, end, len(values))
	}
	if start > 0 {
		offsets, err = array.ConcatenateShifted([][]int32{offsets}, []int32{-start})
	}
	return offsets, values[start:end], err
}
