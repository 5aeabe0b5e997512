package columnar

import (
	"encoding/binary"
	"fmt"
	"math/big"
	"time"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"

	"github.com/rdcc/rdcc/models/data/internal/half"
)

// julianEpoch is the Julian day of 1 January 1970.
const julianEpoch = 2440588

// readValues adds a chunk's cells, giving each stored value its meaning.
func (p *parquetReader) readValues(reader file.ColumnChunkReader, rows int64, c Column) error {
	meaning := reader.Descriptor().LogicalType()
	addInteger, addBinary := integerValues(meaning, c), byteValues(meaning, c)
	if unit, isDuration := p.durations[reader.Descriptor().Name()]; isDuration && !p.legacy {
		addInteger = func(count int64) { c.Number(seconds(count, unit)) }
	}
	if _, isInterval := meaning.(schema.IntervalLogicalType); isInterval && !p.legacy {
		addBinary = func(value []byte) { c.Number(intervalSeconds(value)) }
	}
	switch r := reader.(type) {
	case *file.BooleanColumnChunkReader:
		return readBatches(r, rows, c, c.Bool)
	case *file.Float32ColumnChunkReader:
		return readBatches(r, rows, c, func(value float32) { c.Number(float64(value)) })
	case *file.Float64ColumnChunkReader:
		return readBatches(r, rows, c, c.Number)
	case *file.Int32ColumnChunkReader:
		if isUnsigned(meaning) {
			return readBatches(r, rows, c, func(value int32) { c.Number(float64(uint32(value))) })
		}
		return readBatches(r, rows, c, func(value int32) { addInteger(int64(value)) })
	case *file.Int64ColumnChunkReader:
		return readBatches(r, rows, c, addInteger)
	case *file.Int96ColumnChunkReader: // Spark's timestamps
		return readBatches(r, rows, c, func(value parquet.Int96) {
			date := instant(int64(binary.LittleEndian.Uint32(value[8:]))-julianEpoch, day)
			c.Time(date.Add(time.Duration(binary.LittleEndian.Uint64(value[:8]))))
		})
	case *file.ByteArrayColumnChunkReader:
		return readBatches(r, rows, c, func(value parquet.ByteArray) { addBinary(value) })
	case *file.FixedLenByteArrayColumnChunkReader:
		return readBatches(r, rows, c, func(value parquet.FixedLenByteArray) { addBinary(value) })
	}
	return fmt.Errorf("its type, %v, is unknown", reader.Type())
}

func isUnsigned(meaning schema.LogicalType) bool {
	integer, ok := meaning.(*schema.IntLogicalType)
	return ok && !integer.IsSigned()
}

var parquetUnits = map[schema.TimeUnitType]time.Duration{
	schema.TimeUnitMillis: time.Millisecond, schema.TimeUnitMicros: time.Microsecond, schema.TimeUnitNanos: time.Nanosecond,
}

func integerValues(meaning schema.LogicalType, c Column) func(int64) {
	switch m := meaning.(type) {
	case *schema.DecimalLogicalType:
		return func(value int64) { addDecimal(c, big.NewInt(value), m.Scale()) }
	case schema.DateLogicalType:
		return func(value int64) { c.Time(instant(value, day)) }
	case *schema.TimestampLogicalType:
		return func(value int64) { c.Time(instant(value, parquetUnits[m.TimeUnit()])) }
	case *schema.TimeLogicalType:
		return func(value int64) { addClock(c, value, parquetUnits[m.TimeUnit()]) }
	}
	if isUnsigned(meaning) {
		return func(value int64) { addUnsigned(c, uint64(value)) }
	}
	return func(value int64) { addSigned(c, value) }
}

func byteValues(meaning schema.LogicalType, c Column) func([]byte) {
	switch m := meaning.(type) {
	case schema.Float16LogicalType:
		return func(value []byte) { c.Number(half.Float(binary.LittleEndian.Uint16(value))) }
	case *schema.DecimalLogicalType:
		return func(value []byte) {
			digits := new(big.Int).SetBytes(value)
			if len(value) > 0 && value[0] >= 0x80 { // two's complement
				digits.Sub(digits, new(big.Int).Lsh(big.NewInt(1), 8*uint(len(value))))
			}
			addDecimal(c, digits, m.Scale())
		}
	}
	return func(value []byte) { addBytes(c, value) }
}
