package arrowfile

import (
	"encoding/binary"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/decimal128"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// Decimals of 32 and 64 bits are newer than Arrow's decoder. So a copy of the data
// declares them as binary values of that width, which have the same buffers, and
// the decoded columns are widened to decimals of 128 bits.

// Slots and type codes from the format's Schema.fbs.
const (
	decimalCode, fixedBinaryCode                = 7, 15
	decimalPrecision, decimalScale, decimalBits = 0, 1, 2
	fixedBinaryWidth                            = 0
)

func isNarrowDecimal(field node) bool {
	if field.scalar(fieldTypeCode, 1) != decimalCode || field.child(fieldDictionary).position != 0 {
		return false
	}
	decimal := field.child(fieldType)
	bits := decimal.scalar(decimalBits, 4)
	return (bits == 32 || bits == 64) && decimal.scalar(decimalPrecision, 4) != 0
}

// readNarrowDecimals is [Read] for data that has such columns.
func readNarrowDecimals(data []byte) (Table, error) {
	data = slices.Clone(data)
	sizes, _, err := checkSizes(data)
	if err != nil {
		return Table{}, err
	}
	// Fields may share a type's table, so all are read before any is changed.
	fields := sizes.layout.children(schemaFields)
	widened := map[int]*arrow.Decimal128Type{}
	for i, field := range fields {
		if decimal := field.child(fieldType); isNarrowDecimal(field) {
			widened[i] = &arrow.Decimal128Type{
				Precision: int32(decimal.scalar(decimalPrecision, 4)),
				Scale:     int32(decimal.scalar(decimalScale, 4)),
			}
		}
	}
	for i := range widened {
		declareAsBinary(fields[i])
	}
	sizes, decode, err := checkSizes(data)
	if err != nil {
		return Table{}, err
	}
	return sizes.decode(data, func(data []byte, allocator memory.Allocator) (Table, error) {
		table, err := decodeChecked(decode, data, allocator)
		if err != nil {
			return Table{}, err
		}
		return widenDecimals(table, widened, allocator), nil
	})
}

func declareAsBinary(field node) {
	kind := field.child(fieldType)
	width := kind.scalar(decimalBits, 4) / 8
	code, hasCode := slice(field.data, field.locate(fieldTypeCode), 1)
	slot, hasSlot := slice(field.data, kind.locate(fixedBinaryWidth), 4)
	if hasCode && hasSlot {
		code[0] = fixedBinaryCode
		binary.LittleEndian.PutUint32(slot, uint32(width))
	}
}

// widenDecimals gives the columns at some positions their true types.
func widenDecimals(table Table, types map[int]*arrow.Decimal128Type, allocator memory.Allocator) Table {
	fields, metadata := table.Schema.Fields(), table.Schema.Metadata()
	for i, kind := range types {
		fields[i].Type = kind
	}
	table.Schema = arrow.NewSchema(fields, &metadata)
	for n, batch := range table.Batches {
		columns := slices.Clone(batch.Columns())
		for i, kind := range types {
			columns[i] = widen(columns[i].(*array.FixedSizeBinary), kind, allocator)
		}
		table.Batches[n] = array.NewRecord(table.Schema, columns, batch.NumRows())
	}
	return table
}

func widen(narrow *array.FixedSizeBinary, kind *arrow.Decimal128Type, allocator memory.Allocator) arrow.Array {
	wide := array.NewDecimal128Builder(allocator, kind)
	wide.Reserve(narrow.Len())
	for row := range narrow.Len() {
		switch digits := narrow.Value(row); {
		case narrow.IsNull(row):
			wide.AppendNull()
		case len(digits) == 4:
			wide.Append(decimal128.FromI64(int64(int32(binary.LittleEndian.Uint32(digits)))))
		default:
			wide.Append(decimal128.FromI64(int64(binary.LittleEndian.Uint64(digits))))
		}
	}
	return wide.NewArray()
}
