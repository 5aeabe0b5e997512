package columnar

import (
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"

	"github.com/rdcc/rdcc/graph/array/arrowfile"
	"github.com/rdcc/rdcc/models/data/internal/half"
)

// ReadArrow reads Arrow IPC data into columns. If it is not compressed, columns
// of numbers are views of data.
func ReadArrow(data []byte, o Options) (Table, error) {
	file, err := arrowfile.View(data)
	if err != nil {
		return Table{}, err
	}
	t, fields := Table{Shared: file.Shared}, file.Schema.Fields()
	var names []string
	for _, field := range fields {
		if _, nested := field.Type.(arrow.NestedType); nested {
			return Table{}, nestedError(field.Name)
		}
		names = append(names, field.Name)
	}
	for _, batch := range file.Batches {
		t.Rows += int(batch.NumRows())
	}
	if err := checkCells(int64(t.Rows), len(fields), len(data)); err != nil && !file.Shared {
		return Table{}, err
	}
	pandas, _ := file.Schema.Metadata().GetValue("pandas")
	frame := parseFrame(pandas)
	frame.addRangeIndex(names, t.Rows, t, o)
	for _, i := range t.order(names, frame) {
		if err := o.readArrowColumn(file, i, o.Add(names[i])); err != nil {
			return Table{}, fmt.Errorf("column %.60q: %w", names[i], err)
		}
	}
	return t, nil
}

func (o Options) readArrowColumn(file arrowfile.Table, i int, c Column) error {
	viewed := file.Shared && !slices.ContainsFunc(file.Batches, func(batch arrow.Record) bool { return numbers(batch.Column(i)) == nil })
	for _, batch := range file.Batches {
		rows, values := int(batch.NumRows()), batch.Column(i)
		if viewed {
			c.View(rows, numbers(values))
			continue
		}
		add, err := o.arrowCells(values, c)
		if err != nil {
			return err
		}
		for row := range rows {
			add(row)
		}
	}
	return nil
}

// numbers returns a reader of an array, or nil unless float64 holds it exactly.
func numbers(values arrow.Array) func(row int) float64 {
	switch a := values.(type) {
	case *array.Float16:
		return orMissing(a, func(row int) float64 { return half.Float(a.Value(row).Uint16()) })
	case *array.Float32:
		return plainNumbers(a, a.Float32Values())
	case *array.Float64:
		return plainNumbers(a, a.Float64Values())
	case *array.Int8:
		return plainNumbers(a, a.Int8Values())
	case *array.Int16:
		return plainNumbers(a, a.Int16Values())
	case *array.Int32:
		return plainNumbers(a, a.Int32Values())
	case *array.Int64:
		return wideNumbers(a, a.Int64Values())
	case *array.Uint8:
		return plainNumbers(a, a.Uint8Values())
	case *array.Uint16:
		return plainNumbers(a, a.Uint16Values())
	case *array.Uint32:
		return plainNumbers(a, a.Uint32Values())
	case *array.Uint64:
		return wideNumbers(a, a.Uint64Values())
	}
	return nil
}

type number interface {
	int8 | int16 | int32 | int64 | uint8 | uint16 | uint32 | uint64 | float32 | float64
}

func plainNumbers[T number](a arrow.Array, values []T) func(row int) float64 {
	return orMissing(a, func(row int) float64 { return float64(values[row]) })
}

func wideNumbers[T int64 | uint64](a arrow.Array, values []T) func(row int) float64 {
	if slices.ContainsFunc(values, func(value T) bool { return math.Abs(float64(value)) >= exactIntegers }) {
		return nil
	}
	return plainNumbers(a, values)
}

func orMissing(a arrow.Array, at func(row int) float64) func(row int) float64 {
	if a.NullN() == 0 {
		return at
	}
	return func(row int) float64 {
		if a.IsNull(row) {
			return math.NaN()
		}
		return at(row)
	}
}

// arrowCells returns a function that adds one of an array's cells to c.
func (o Options) arrowCells(values arrow.Array, c Column) (func(row int), error) {
	add, err := o.arrowValues(values, c)
	return func(row int) {
		if values.IsNull(row) {
			c.Missing()
		} else {
			add(row)
		}
	}, err
}

func (o Options) arrowValues(values arrow.Array, c Column) (func(row int), error) {
	switch a := values.(type) {
	case *array.Null:
		return func(int) { c.Missing() }, nil
	case *array.Dictionary:
		add, err := o.arrowCells(a.Dictionary(), c)
		return func(row int) { add(a.GetValueIndex(row)) }, err
	case *array.Boolean:
		return func(row int) { c.Bool(a.Value(row)) }, nil
	case *array.Int64:
		return func(row int) { addSigned(c, a.Value(row)) }, nil
	case *array.Uint64:
		return func(row int) { addUnsigned(c, a.Value(row)) }, nil
	case interface{ Value(int) string }:
		return func(row int) { c.Text(a.Value(row)) }, nil
	case interface{ Value(int) []byte }:
		return func(row int) { addBytes(c, a.Value(row)) }, nil
	case *array.Decimal128:
		return func(row int) { addDecimal(c, a.Value(row).BigInt(), a.DataType().(arrow.DecimalType).GetScale()) }, nil
	case *array.Decimal256:
		return func(row int) { addDecimal(c, a.Value(row).BigInt(), a.DataType().(arrow.DecimalType).GetScale()) }, nil
	case *array.Date32:
		return func(row int) { c.Time(instant(int64(a.Value(row)), day)) }, nil
	case *array.Date64:
		return func(row int) { c.Time(instant(int64(a.Value(row)), time.Millisecond)) }, nil
	case *array.Timestamp:
		return func(row int) { c.Time(instant(int64(a.Value(row)), unitOf(a))) }, nil
	case *array.Time32:
		return func(row int) { addClock(c, int64(a.Value(row)), unitOf(a)) }, nil
	case *array.Time64:
		return func(row int) { addClock(c, int64(a.Value(row)), unitOf(a)) }, nil
	case *array.Duration:
		if o.Legacy {
			return func(row int) { c.Number(float64(a.Value(row))) }, nil
		}
		return func(row int) { c.Number(seconds(int64(a.Value(row)), unitOf(a))) }, nil
	case *array.MonthInterval:
		return func(row int) { c.Number(seconds(int64(a.Value(row)), month)) }, nil
	case *array.DayTimeInterval:
		return func(row int) {
			v := a.Value(row)
			c.Number(seconds(int64(v.Days), day) + seconds(int64(v.Milliseconds), time.Millisecond))
		}, nil
	case *array.MonthDayNanoInterval:
		return func(row int) {
			v := a.Value(row)
			c.Number(seconds(int64(v.Months), month) + seconds(int64(v.Days), day) + seconds(v.Nanoseconds, time.Nanosecond))
		}, nil
	}
	if at := numbers(values); at != nil {
		return func(row int) { c.Number(at(row)) }, nil
	}
	return nil, fmt.Errorf("values of type %s are not supported; convert or remove the column", values.DataType().Name())
}

func unitOf(a arrow.Array) time.Duration {
	return a.DataType().(arrow.TemporalWithUnit).TimeUnit().Multiplier()
}
