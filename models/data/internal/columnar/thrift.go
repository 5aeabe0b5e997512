package columnar

import (
	"encoding/binary"
	"errors"
)

// Type codes of Thrift's compact protocol, in which Parquet writes its headers.
const (
	thriftStop = iota
	thriftTrue
	thriftFalse
	thriftByte
	thriftInt16
	thriftInt32
	thriftInt64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	thriftMap
	thriftStruct
)

const maxThriftDepth = 16

var errHeader = errors.New("a header is damaged")

// A scanner reads variable-length numbers and Thrift values, and fails where
// they declare more than there is. After that it returns zeros.
type scanner struct {
	rest   []byte
	failed bool
	// enter, if set, sees each field of a struct, with the bytes from its header on.
	enter func(at field, encoded []byte)
}

func (s *scanner) fail() { s.rest, s.failed = nil, true }

func (s *scanner) skip(size uint64) {
	if size > uint64(len(s.rest)) {
		s.fail()
		return
	}
	s.rest = s.rest[size:]
}

func (s *scanner) byte() (b byte) {
	if len(s.rest) > 0 {
		b = s.rest[0]
	}
	s.skip(1)
	return b
}

func (s *scanner) unsigned() uint64 {
	number, size := binary.Uvarint(s.rest)
	if size <= 0 {
		s.fail()
		return 0
	}
	s.rest = s.rest[size:]
	return number
}

func (s *scanner) signed() int64 {
	number := s.unsigned()
	return int64(number>>1) ^ -int64(number&1)
}

// A field is the path to a value in nested structs: 0x0501 is field 1 of field 5.
type field uint64

// walk passes over a value, and visits the whole numbers and booleans in it.
func (s *scanner) walk(kind byte, at field, depth int, visit func(field, int64)) {
	if depth > maxThriftDepth {
		s.fail()
	}
	switch kind {
	case thriftTrue, thriftFalse:
		visit(at, int64(thriftFalse-kind))
	case thriftByte:
		s.skip(1)
	case thriftInt16, thriftInt32, thriftInt64:
		visit(at, s.signed())
	case thriftDouble:
		s.skip(8)
	case thriftBinary:
		s.skip(s.unsigned())
	case thriftList, thriftSet:
		header := s.byte()
		count, element := uint64(header>>4), header&0xf
		if count == 0xf {
			count = s.unsigned()
		}
		if element == thriftTrue || element == thriftFalse {
			element = thriftByte
		}
		for ; count > 0 && !s.failed; count-- {
			s.walk(element, at, depth+1, visit)
		}
	case thriftStruct:
		s.walkFields(at, depth, visit)
	default: // Parquet uses no maps.
		s.fail()
	}
}

// walkFields passes over a struct. A field's header has its type in the low four
// bits. The high four add to the previous id, or are zero if the id follows.
func (s *scanner) walkFields(parent field, depth int, visit func(field, int64)) {
	var id int64
	for {
		encoded := s.rest
		header := s.byte()
		if header == thriftStop {
			return
		}
		if step := header >> 4; step != 0 {
			id += int64(step)
		} else {
			id = s.signed()
		}
		at := parent<<8 | field(uint8(id))
		if s.enter != nil {
			s.enter(at, encoded)
		}
		s.walk(header&0xf, at, depth+1, visit)
	}
}
