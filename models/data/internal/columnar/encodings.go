package columnar

import (
	"encoding/binary"
	"errors"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

const (
	byteStreamSplit parquet.Encoding = 9
	maxDeltaBlock                    = 1 << 20
	// maxDeltaCells bounds a page of differences, which take no bytes if they are equal.
	maxDeltaCells = 1 << 26
)

var errValues = errors.New("a page's values are damaged")

// simplify rewrites as plain values the encodings that Arrow lacks, or for
// which it allocates whatever they declare.
func simplify(data []byte, encoding parquet.Encoding, cells int, column *schema.Column) ([]byte, parquet.Encoding, error) {
	width := column.PhysicalType().ByteSize()
	if column.PhysicalType() == parquet.Types.FixedLenByteArray {
		width = column.TypeLength()
	}
	s, plain := &scanner{rest: data}, []byte(nil)
	switch encoding {
	case byteStreamSplit:
		plain = make([]byte, len(data))
		for i, count := 0, len(data)/width; i < count*width; i++ {
			plain[i] = data[i%width*count+i/width]
		}
	case parquet.Encodings.DeltaBinaryPacked:
		for _, value := range s.deltas(cells) {
			plain = binary.LittleEndian.AppendUint64(plain, uint64(value))[:len(plain)+min(width, 8)]
		}
	case parquet.Encodings.DeltaLengthByteArray:
		plain = s.strings(nil, cells, true)
	case parquet.Encodings.DeltaByteArray:
		plain = s.strings(s.deltas(cells), cells, column.PhysicalType() == parquet.Types.ByteArray)
	default:
		return data, encoding, nil
	}
	if s.failed && len(data) > 0 {
		return nil, 0, errValues
	}
	return plain, parquet.Encodings.Plain, nil
}

// deltas reads at most limit integers, stored as blocks of packed differences.
func (s *scanner) deltas(limit int) []int64 {
	block, groups, count, value := s.unsigned(), s.unsigned(), s.unsigned(), s.signed()
	if block > maxDeltaBlock || groups == 0 || groups > block || count > uint64(min(limit, maxDeltaCells)) {
		s.fail()
		return nil
	}
	values, groupSize := []int64{value}, block/groups
	for uint64(len(values)) < count && !s.failed {
		least, widths := s.signed(), s.rest
		s.skip(groups)
		for group := uint64(0); group < groups && uint64(len(values)) < count && !s.failed; group++ {
			packed, width := s.rest, uint64(widths[group])
			s.skip((groupSize*width + 7) / 8)
			for i := uint64(0); i < groupSize && !s.failed; i++ {
				var difference int64
				for bit := range width {
					position := i*width + bit
					difference |= int64(packed[position/8]>>(position%8)&1) << bit
				}
				value += least + difference
				values = append(values, value)
			}
		}
	}
	return values[:min(count, uint64(len(values)))]
}

// strings reads lengths and then bytes. Each string starts with as much of the
// one before as prefixes says, and is written after its length if sized.
func (s *scanner) strings(prefixes []int64, limit int, sized bool) (plain []byte) {
	var value []byte
	for i, length := range s.deltas(limit) {
		var shared uint32
		if i < len(prefixes) {
			shared = uint32(prefixes[i])
		}
		suffix := s.rest
		if s.skip(uint64(uint32(length))); s.failed || int64(shared) > int64(len(value)) || len(plain) > maxPage {
			s.fail()
			return nil
		}
		value = append(value[:shared], suffix[:uint32(length)]...)
		if sized {
			plain = binary.LittleEndian.AppendUint32(plain, uint32(len(value)))
		}
		plain = append(plain, value...)
	}
	return plain
}
