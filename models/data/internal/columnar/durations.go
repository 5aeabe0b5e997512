package columnar

import (
	"encoding/base64"
	"encoding/binary"
	"encoding/json"
	"maps"
	"strings"
	"time"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/rdcc/rdcc/graph/array/arrowfile"
)

// Parquet has no type for a count of time units. Writers store plain integers,
// and each says what they count in metadata of its own.

// durationUnits returns the unit of each column of durations, by its name.
func durationUnits(footer *metadata.FileMetaData, f frame) map[string]time.Duration {
	units := pandasDurations(f)
	maps.Copy(units, sparkDurations(property(footer, "org.apache.spark.sql.parquet.row.metadata")))
	maps.Copy(units, arrowDurations(property(footer, "ARROW:schema")))
	// fastparquet stores a duration as a time of day, whose unit need not be the frame's.
	for i := range footer.Schema.NumColumns() {
		column := footer.Schema.Column(i)
		clock, isClock := column.LogicalType().(*schema.TimeLogicalType)
		if isClock && units[column.Name()] != 0 {
			units[column.Name()] = parquetUnits[clock.TimeUnit()]
		}
	}
	return units
}

var numPyUnits = map[string]time.Duration{
	"timedelta64[s]": time.Second, "timedelta64[ms]": time.Millisecond,
	"timedelta64[us]": time.Microsecond, "timedelta64[ns]": time.Nanosecond,
}

func pandasDurations(f frame) map[string]time.Duration {
	units := map[string]time.Duration{}
	for _, column := range f.Columns {
		if unit, ok := numPyUnits[column.NumPyType]; ok {
			units[column.Name] = unit
		}
	}
	return units
}

// sparkDurations reads a schema in JSON, with types such as "interval day to second".
func sparkDurations(encoded string) map[string]time.Duration {
	var row struct{ Fields []struct{ Name, Type string } }
	_ = json.Unmarshal([]byte(encoded), &row) // Without it, no column is a duration.
	units := map[string]time.Duration{}
	for _, field := range row.Fields {
		span, isInterval := strings.CutPrefix(field.Type, "interval ")
		switch {
		case !isInterval:
		case strings.HasPrefix(span, "year"), strings.HasPrefix(span, "month"):
			units[field.Name] = month
		default:
			units[field.Name] = time.Microsecond
		}
	}
	return units
}

// arrowDurations reads the first message of an Arrow stream, in base 64.
func arrowDurations(encoded string) map[string]time.Duration {
	const endOfStream = "\xff\xff\xff\xff\x00\x00\x00\x00"
	message, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil {
		return nil
	}
	empty, err := arrowfile.Read(append(message, endOfStream...))
	if err != nil || empty.Schema == nil {
		return nil
	}
	units := map[string]time.Duration{}
	for _, field := range empty.Schema.Fields() {
		values := field.Type
		if categories, ok := values.(*arrow.DictionaryType); ok {
			values = categories.ValueType
		}
		if duration, ok := values.(*arrow.DurationType); ok {
			units[field.Name] = duration.Unit.Multiplier()
		}
	}
	return units
}

// intervalSeconds reads Parquet's INTERVAL: months, days and milliseconds, of four bytes each.
func intervalSeconds(value []byte) float64 {
	var total float64
	for i, unit := range []time.Duration{month, day, time.Millisecond} {
		count := binary.LittleEndian.Uint32(value[4*i:])
		total += seconds(int64(count), unit)
	}
	return total
}
