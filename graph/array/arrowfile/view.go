package arrowfile

import (
	"bytes"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// Slots and codes from the format's Schema.fbs and Message.fbs.
const (
	schemaByteOrder                    = 0
	dictionaryBatchID, dictionaryDelta = 0, 2
	listCode, largeListCode            = 12, 21
)

// View is like [Read], but leaves the values in data, which may be a mapped
// file larger than memory. It copies only data that is compressed or big-endian,
// or has dictionaries that grow, or nested columns other than simple lists.
func View(data []byte) (Table, error) { return read(data, true) }

// isViewable reports whether a field is flat, or is a list of flat values without a dictionary.
func isViewable(field node) bool {
	children := field.children(fieldChildren)
	if len(children) == 0 {
		return true
	}
	code := field.scalar(fieldTypeCode, 1)
	isList := code == listCode || code == largeListCode
	if !isList || len(children) != 1 {
		return false
	}
	element := children[0]
	hasDictionary := field.child(fieldDictionary).position != 0 || element.child(fieldDictionary).position != 0
	return !hasDictionary && len(element.children(fieldChildren)) == 0
}

// isPlain reports whether the checked buffers can be used where they lie.
func (c *sizeCheck) isPlain() bool {
	if c.layout.position == 0 || c.layout.scalar(schemaByteOrder, 2) != 0 {
		return false
	}
	for _, field := range c.layout.children(schemaFields) {
		if !isViewable(field) {
			return false
		}
	}
	return !slices.ContainsFunc(c.messages, func(m checkedMessage) bool {
		batch := m.child(messageHeader)
		if m.scalar(messageKind, 1) == dictionaryKind {
			if batch.scalar(dictionaryDelta, 1) != 0 {
				return true
			}
			batch = batch.child(dictionaryBatch)
		}
		return batch.child(batchCompression).position != 0
	})
}

// view is a decoder, so it may panic on a batch that does not fit its schema.
func (c *sizeCheck) view(data []byte, allocator memory.Allocator) (Table, error) {
	schema, err := decodeSchema(data, allocator)
	if err != nil {
		return Table{}, err
	}
	ids := make([]int64, schema.NumFields()) // of each column's dictionary
	types := map[int64]arrow.DataType{}
	for i, field := range c.layout.children(schemaFields) {
		if kind, ok := schema.Field(i).Type.(*arrow.DictionaryType); ok {
			ids[i] = field.child(fieldDictionary).scalar(dictionaryID, 8)
			types[ids[i]] = kind.ValueType
		}
	}
	table := Table{Schema: schema, Shared: true}
	dictionaries := map[int64]*array.Data{}
	for _, m := range c.messages {
		header := m.child(messageHeader)
		if m.scalar(messageKind, 1) == dictionaryKind {
			id := header.scalar(dictionaryBatchID, 8)
			dictionaries[id] = newCursor(header.child(dictionaryBatch), m.body).next(types[id])
			continue
		}
		cursor := newCursor(header, m.body)
		columns := make([]arrow.Array, len(ids))
		for i, field := range schema.Fields() {
			values := cursor.next(field.Type)
			if field.Type.ID() == arrow.DICTIONARY {
				values.SetDictionary(dictionaries[ids[i]])
			}
			columns[i] = array.MakeFromData(values)
		}
		table.Batches = append(table.Batches, array.NewRecord(schema, columns, header.scalar(batchRows, 8)))
	}
	return table, nil
}

func decodeSchema(data []byte, allocator memory.Allocator) (*arrow.Schema, error) {
	var reader interface{ Schema() *arrow.Schema }
	var err error
	if bytes.HasPrefix(data, []byte(fileMagic)) {
		reader, err = ipc.NewFileReader(bytes.NewReader(data), ipc.WithAllocator(allocator))
	} else {
		reader, err = ipc.NewReader(bytes.NewReader(data), ipc.WithAllocator(allocator))
	}
	if err != nil {
		return nil, err
	}
	return reader.Schema(), nil
}

// A cursor holds the positions of what is left of a batch's arrays.
type cursor struct {
	batch                        node
	body                         []byte
	arrays, buffers, viewBuffers []int64
}

func newCursor(batch node, body []byte) *cursor {
	return &cursor{batch, body, batch.elements(batchArrays, arraySize), batch.elements(batchBuffers, bufferSize), batch.elements(batchViewBuffers, 8)}
}

func (c *cursor) next(kind arrow.DataType) *array.Data {
	count := len(kind.Layout().Buffers)
	switch kind.ID() {
	case arrow.NULL:
		count = 0
	case arrow.STRING_VIEW, arrow.BINARY_VIEW:
		count = 2 + int(c.batch.number(c.viewBuffers[0], 8))
		c.viewBuffers = c.viewBuffers[1:]
	}
	length, nulls := c.batch.number(c.arrays[0], 8), c.batch.number(c.arrays[0]+8, 8)
	buffers := make([]*memory.Buffer, max(1, count))
	for i, position := range c.buffers[:count:len(c.buffers)] {
		if i > 0 || nulls > 0 { // The first buffer marks the nulls.
			contents, _ := slice(c.body, c.batch.number(position, 8), c.batch.number(position+8, 8))
			buffers[i] = memory.NewBufferBytes(slices.Clip(contents))
		}
	}
	c.arrays = c.arrays[1:]
	c.buffers = c.buffers[count:]

	// A list's elements follow it in the batch.
	var children []arrow.ArrayData
	if list, ok := storageOf(kind).(arrow.ListLikeType); ok {
		children = append(children, c.next(list.Elem()))
	}
	return array.NewData(kind, int(length), buffers, children, int(nulls), 0)
}
