package columnar

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"slices"

	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/compress"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/schema"
)

// Kinds of page, and the fields of their headers, from parquet.thrift.
const (
	dataPage, dictionaryPage, dataPageV2 = 0, 2, 3

	pageKind, pageSize, pagePackedSize, pageChecksum        field = 1, 2, 3, 4
	dataCells, dataEncoding, dataLevelEncoding              field = 0x0501, 0x0502, 0x0503
	dictionaryCells, dictionaryEncoding                     field = 0x0701, 0x0702
	v2Cells, v2Nulls, v2Encoding, v2LevelSize, v2RepeatSize field = 0x0801, 0x0802, 0x0804, 0x0805, 0x0806
	v2Compressed                                            field = 0x0807
)

type page struct {
	header map[field]int32
	packed []byte
}

// findPages returns the pages at the start of data that hold so many rows.
func findPages(data []byte, rows int64) ([]page, error) {
	var pages []page
	for s := (scanner{rest: data}); rows > 0; {
		header := map[field]int32{v2Compressed: 1}
		s.walk(thriftStruct, 0, 0, func(at field, value int64) { header[at] = int32(value) })
		body := s.rest
		s.skip(uint64(header[pagePackedSize]))
		cells := header[dataCells]
		if header[pageKind] == dataPageV2 {
			cells = header[v2Cells]
		}
		rows -= int64(cells)
		if s.failed || cells < 0 || rows < 0 || len(header) < 4 {
			return nil, errors.New("its pages are damaged, or do not hold the rows that the file declares")
		}
		pages = append(pages, page{header, body[:header[pagePackedSize]]})
	}
	return pages, nil
}

// A pageReader feeds Arrow's decoders. It stands in for Arrow's own, which
// trusts declared sizes, ignores checksums and lacks LZ4.
type pageReader struct {
	pages    []page
	column   *schema.Column
	codec    int
	expander *expander

	current file.Page
	err     error
}

func (r *pageReader) Page() file.Page { return r.current }
func (r *pageReader) Err() error      { return r.err }

func (*pageReader) SetMaxPageHeaderSize(int) {}

func (*pageReader) Reset(parquet.BufferedReader, int64, compress.Compression, *file.CryptoContext) {}

func (r *pageReader) Next() bool {
	for r.current = nil; r.current == nil && r.err == nil && len(r.pages) > 0; r.pages = r.pages[1:] {
		r.current, r.err = r.open(r.pages[0])
	}
	return r.current != nil
}

// open returns nil for a page without values.
func (r *pageReader) open(p page) (file.Page, error) {
	h := p.header
	if sum, ok := h[pageChecksum]; ok && uint32(sum) != crc32.ChecksumIEEE(p.packed) {
		return nil, errors.New("a page is damaged: its checksum is wrong")
	}
	switch {
	case h[pageKind] == dictionaryPage:
		data, err := r.expander.expand(r.codec, p.packed, int(h[pageSize]))
		if err != nil {
			return nil, err
		}
		if cells := int(h[dictionaryCells]); cells < 0 || cells > max(2, len(data)) {
			return nil, fmt.Errorf("a dictionary of %d bytes declares %d values", len(data), cells)
		}
		return file.NewDictionaryPage(memory.NewBufferBytes(data), h[dictionaryCells], parquet.Encoding(h[dictionaryEncoding])), nil
	case h[pageKind] == dataPage && h[dataCells] > 0:
		return r.openData(p)
	case h[pageKind] == dataPageV2 && h[v2Cells] > 0:
		return r.openDataV2(p)
	}
	return nil, nil
}

func (r *pageReader) openData(p page) (file.Page, error) {
	h := p.header
	data, err := r.expander.expand(r.codec, p.packed, int(h[pageSize]))
	if err != nil {
		return nil, err
	}
	levels, levelEncoding := 0, parquet.Encoding(h[dataLevelEncoding])
	switch {
	case r.column.MaxDefinitionLevel() == 0:
	case levelEncoding == parquet.Encodings.RLE && len(data) >= 4:
		levels = 4 + int(binary.LittleEndian.Uint32(data))
	default:
		levels = (int(h[dataCells]) + 7) / 8
	}
	if levels > len(data) {
		return nil, errHeader
	}
	values, encoding, err := simplify(data[levels:], parquet.Encoding(h[dataEncoding]), int(h[dataCells]), r.column)
	if err != nil {
		return nil, err
	}
	data = slices.Concat(data[:levels], values)
	return file.NewDataPageV1(memory.NewBufferBytes(data), h[dataCells], encoding, levelEncoding, levelEncoding, int32(len(data))), nil
}

// openDataV2 opens a page whose levels, which mark the nulls, are not compressed.
func (r *pageReader) openDataV2(p page) (file.Page, error) {
	h, codec := p.header, r.codec
	levels := int(h[v2LevelSize]) + int(h[v2RepeatSize])
	if min(h[v2LevelSize], h[v2RepeatSize]) < 0 || levels > len(p.packed) {
		return nil, errHeader
	}
	if h[v2Compressed] == 0 {
		codec = noCodec
	}
	values, err := r.expander.expand(codec, p.packed[levels:], int(h[pageSize])-levels)
	if err != nil {
		return nil, err
	}
	values, encoding, err := simplify(values, parquet.Encoding(h[v2Encoding]), int(h[v2Cells]), r.column)
	if err != nil {
		return nil, err
	}
	data := slices.Concat(p.packed[:levels], values)
	return file.NewDataPageV2(memory.NewBufferBytes(data), h[v2Cells], h[v2Nulls], h[v2Cells], encoding, h[v2LevelSize], h[v2RepeatSize], int32(len(data)), false), nil
}
