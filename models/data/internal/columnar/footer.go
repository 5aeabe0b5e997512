package columnar

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/parquet/metadata"
)

const (
	parquetMagic, encryptedMagic = "PAR1", "PARE"
	maxFooter                    = 256 << 20
	// maxGroups bounds how deep Arrow recurses into a schema.
	maxGroups = 1 << 10
)

// Fields of the schema's elements, from parquet.thrift.
const (
	schemaName        field = 0x0204
	schemaChildren    field = 0x0205
	schemaLogicalType field = 0x020a
)

// knownLogicalTypes are the members of that union which Arrow decodes, from STRING to FLOAT16.
var knownLogicalTypes = []field{1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 13, 14, 15}

// readFooter also returns the names of the columns whose logical type is unknown.
func readFooter(data []byte) (footer *metadata.FileMetaData, untyped []string, err error) {
	encoded, err := findFooter(data)
	if err != nil {
		return nil, nil, err
	}
	if !hasSoundSizes(encoded) {
		return nil, nil, errors.New("the Parquet file's footer is damaged")
	}
	encoded = slices.Clone(encoded)
	elements := hideUnknownTypes(encoded)
	footer, err = metadata.NewFileMetaData(encoded, nil)
	if err != nil {
		return nil, nil, fmt.Errorf("the Parquet file's footer is damaged: %w", err)
	}
	if footer.IsSetEncryptionAlgorithm() {
		return nil, nil, errors.New("the Parquet file is encrypted")
	}
	for _, i := range elements {
		untyped = append(untyped, footer.GetSchema()[i].Name)
	}
	return footer, untyped, nil
}

func findFooter(data []byte) ([]byte, error) {
	end := len(data) - len(parquetMagic) - 4
	switch {
	case bytes.HasSuffix(data, []byte(encryptedMagic)):
		return nil, errors.New("the Parquet file is encrypted")
	case end < len(parquetMagic) || !bytes.HasSuffix(data, []byte(parquetMagic)):
		return nil, errors.New("the Parquet file is cut short: it has no footer")
	}
	size := int64(binary.LittleEndian.Uint32(data[end:]))
	if size > int64(min(end, maxFooter)) {
		return nil, fmt.Errorf("declares a footer of %d bytes, but has %d in all; the limit is %d", size, len(data), maxFooter)
	}
	return data[end-int(size) : end], nil
}

// hasSoundSizes checks every list and group that the footer declares, since Arrow allocates for them.
func hasSoundSizes(encoded []byte) bool {
	s := scanner{rest: encoded}
	size := int64(len(encoded))
	var groups, children int64
	s.walk(thriftStruct, 0, 0, func(at field, count int64) {
		if at != schemaChildren || count == 0 {
			return
		}
		groups++
		children += count
		if count < 0 || count > size || children > size || groups > maxGroups {
			s.fail()
		}
	})
	return !s.failed
}

// hideUnknownTypes removes the logical types that are newer than Arrow's decoder,
// which refuses them, and returns the positions of their elements in the schema.
// Their values are then read by the physical type, as the format intends.
func hideUnknownTypes(encoded []byte) (elements []int) {
	// With the largest step from the previous id, the field is one that Thrift skips.
	const skippedStruct = 0xf0 | thriftStruct
	element := -1
	var logicalType []byte
	s := scanner{rest: encoded, enter: func(at field, from []byte) {
		switch member := at & 0xff; {
		case at == schemaName:
			element++
		case at == schemaLogicalType:
			logicalType = from
		case at>>8 == schemaLogicalType && !slices.Contains(knownLogicalTypes, member):
			logicalType[0] = skippedStruct
			elements = append(elements, element)
		}
	}}
	s.walk(thriftStruct, 0, 0, func(field, int64) {})
	return elements
}

// property returns a value of the file's metadata, or "".
func property(footer *metadata.FileMetaData, key string) string {
	if value := footer.KeyValueMetadata().FindValue(key); value != nil {
		return *value
	}
	return ""
}
