package ipc

import (
	"errors"
	"io"
	"maps"
	"slices"

	"github.com/apache/arrow/go/v15/arrow"
	arrowarray "github.com/apache/arrow/go/v15/arrow/array"
	arrowipc "github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"

	"github.com/rdcc/rdcc/graph/array"
)

// Write writes f in the Arrow IPC file format. Equal files give equal bytes.
func Write(w io.Writer, f File) error {
	if w == nil {
		return errors.New("the writer is nil")
	}
	if f.Diagram == nil {
		return errors.New("there is no diagram to write")
	}
	c := contents{source: f.Diagram.Source(), target: f.Diagram.Target(), graph: f.Diagram.Multigraph()}
	c.keys = slices.Sorted(maps.Keys(f.Metadata))
	for _, key := range c.keys {
		c.values = append(c.values, f.Metadata[key])
	}
	return writeBatch(w, c.batch())
}

func (c *contents) batch() arrow.Record {
	var fields []arrow.Field
	var lists []arrow.Array
	add := func(name string, values arrow.Array) {
		list := singleList(values)
		fields = append(fields, arrow.Field{Name: name, Type: list.DataType()})
		lists = append(lists, list)
	}
	for _, column := range c.numbers() {
		add(column.name, array.ToArrow(*column.values))
	}
	for _, column := range c.texts() {
		texts := arrowarray.NewBinaryBuilder(array.Allocator(), arrow.BinaryTypes.LargeBinary)
		texts.AppendStringValues(*column.values, nil)
		add(column.name, texts.NewArray())
	}
	metadata := arrow.NewMetadata([]string{versionKey, checksumKey}, []string{version, c.checksum()})
	return arrowarray.NewRecord(arrow.NewSchema(fields, &metadata), lists, 1)
}

// singleList returns a column of one row, which shares the memory of values.
func singleList(values arrow.Array) arrow.Array {
	offsets := memory.NewBufferBytes(arrow.Int32Traits.CastToBytes([]int32{0, int32(values.Len())}))
	data := arrowarray.NewData(arrow.ListOf(values.DataType()), 1, []*memory.Buffer{nil, offsets}, []arrow.ArrayData{values.Data()}, 0, 0)
	return arrowarray.NewListData(data)
}

func writeBatch(w io.Writer, batch arrow.Record) error {
	out := &positionWriter{writer: w}
	writer, err := arrowipc.NewFileWriter(out, arrowipc.WithSchema(batch.Schema()))
	if err == nil {
		err = writer.Write(batch)
	}
	if err == nil {
		err = writer.Close()
	}
	if out.err != nil {
		return out.err
	}
	return err
}

// A positionWriter lets Arrow write to a pipe: it seeks only to ask where it is.
type positionWriter struct {
	writer   io.Writer
	position int64
	err      error // the first, since Arrow does not pass on every one
}

func (p *positionWriter) Write(data []byte) (n int, _ error) {
	if p.err == nil {
		n, p.err = p.writer.Write(data)
		p.position += int64(n)
	}
	return n, p.err
}

func (p *positionWriter) Seek(offset int64, whence int) (int64, error) {
	if offset != 0 || whence != io.SeekCurrent {
		return 0, errors.ErrUnsupported
	}
	return p.position, nil
}
