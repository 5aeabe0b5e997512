package arrowfile

import (
	"bytes"
	"errors"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
)

// A small compressed file can honestly hold more than any machine's memory.
const (
	alwaysAllowed = 1 << 30
	maxExpansion  = 256
)

// A Table is the contents of a file. The garbage collector owns its memory, so
// the batches need no release.
type Table struct {
	Schema  *arrow.Schema
	Batches []arrow.Record
	// Shared says that the batches point into the data they were read from.
	Shared bool
}

// Read decodes the IPC file format (Feather version 2) or the stream format,
// plain or compressed with LZ4 or Zstandard. The result does not share data's memory.
//
// It refuses union, list-view and run-end-encoded columns, a stream without its
// end marker, and data that expands to more than both 1 GiB and 256 times its size.
// Columns of 32-bit and 64-bit decimals are widened to 128 bits.
// The format has no checksum, so a changed value goes unnoticed.
func Read(data []byte) (Table, error) { return read(data, false) }

func read(data []byte, share bool) (Table, error) {
	sizes, decode, err := checkSizes(data)
	switch {
	case err != nil:
		return Table{}, err
	case sizes.layout.position != 0 && slices.ContainsFunc(sizes.layout.children(schemaFields), isNarrowDecimal):
		return readNarrowDecimals(data)
	case share && sizes.isPlain():
		decode = sizes.view
	}
	return sizes.decode(data, decode)
}

// checkSizes also returns the decoder for the data's format.
func checkSizes(data []byte) (*sizeCheck, decoder, error) {
	sizes := &sizeCheck{limit: max(alwaysAllowed, maxExpansion*int64(len(data)))}
	check, decode := sizes.stream, decodeStream
	switch {
	case len(data) == 0:
		return nil, nil, errors.New("not an Arrow IPC file: it is empty")
	case bytes.HasPrefix(data, []byte(fileMagic)):
		check = sizes.file
		decode = decodeFile
	case !bytes.HasPrefix(data, []byte(continuation)):
		return nil, nil, fmt.Errorf("not an Arrow IPC file: it starts with %q", data[:min(len(data), 8)])
	}
	if err := check(data); err != nil {
		return nil, nil, fmt.Errorf("cannot read the Arrow data: %w", err)
	}
	return sizes, decode, nil
}

// decode runs a decoder on the data that was checked, within its allowance of memory.
func (c *sizeCheck) decode(data []byte, decode decoder) (Table, error) {
	// Arrow copies each message before it copies the buffers out of it.
	table, err := decodeChecked(decode, data, &allowance{left: c.limit + 2*int64(len(data))})
	if err != nil {
		return Table{}, fmt.Errorf("cannot read the Arrow data: %w", err)
	}
	return table, nil
}

type decoder func([]byte, memory.Allocator) (Table, error)

// decodeChecked turns panics into errors, since Arrow reports most faults so.
func decodeChecked(decode decoder, data []byte, allocator memory.Allocator) (table Table, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("it is damaged: %v", cause)
		}
	}()
	table, err = decode(data, allocator)
	if err != nil {
		return Table{}, err
	}
	arrays := arrayCheck{}
	for _, batch := range table.Batches {
		for i, column := range batch.Columns() {
			if err := arrays.check(column.Data(), batch.NumRows()); err != nil {
				return Table{}, fmt.Errorf("column %q: %w", batch.ColumnName(i), err)
			}
		}
	}
	return table, nil
}

func decodeFile(data []byte, allocator memory.Allocator) (Table, error) {
	reader, err := ipc.NewFileReader(bytes.NewReader(data), ipc.WithAllocator(allocator))
	if err != nil {
		return Table{}, err
	}
	table := Table{Schema: reader.Schema(), Batches: make([]arrow.Record, reader.NumRecords())}
	for i := range table.Batches {
		table.Batches[i], err = reader.RecordAt(i)
		if err != nil {
			return Table{}, err
		}
	}
	return table, nil
}

func decodeStream(data []byte, allocator memory.Allocator) (Table, error) {
	reader, err := ipc.NewReader(bytes.NewReader(data), ipc.WithAllocator(allocator))
	if err != nil {
		return Table{}, err
	}
	table := Table{Schema: reader.Schema()}
	for reader.Next() {
		reader.Record().Retain()
		table.Batches = append(table.Batches, reader.Record())
	}
	return table, reader.Err()
}

// An allowance is an allocator with a limit. It bounds what no declared size
// shows: Arrow copies a whole dictionary each time a message extends it.
type allowance struct {
	memory.GoAllocator
	left int64
}

func (a *allowance) Allocate(size int) []byte {
	a.left -= int64(size)
	if size < 0 || a.left < 0 {
		panic("decoding needs far more memory than the data's size explains")
	}
	return a.GoAllocator.Allocate(size)
}

func (a *allowance) Reallocate(size int, old []byte) []byte {
	resized := a.Allocate(size)
	copy(resized, old)
	return resized
}
