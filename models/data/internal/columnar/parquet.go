package columnar

import (
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
)

// ReadParquet reads a Parquet file into columns, which must keep no reference to data.
func ReadParquet(data []byte, o Options) (t Table, err error) {
	// Arrow's decoders report many faults by panicking. None starts a goroutine.
	defer func() {
		if cause := recover(); cause != nil {
			t, err = Table{}, fmt.Errorf("the Parquet file is damaged: %v", cause)
		}
	}()
	footer, untyped, err := readFooter(data)
	if err != nil {
		return Table{}, err
	}
	names, err := columnNames(footer)
	if err != nil {
		return Table{}, err
	}
	if err := checkRows(footer, len(data)); err != nil {
		return Table{}, err
	}
	t = Table{Rows: int(footer.NumRows), Untyped: untyped}
	frame := parseFrame(property(footer, "pandas"))
	r := &parquetReader{data: data, footer: footer, legacy: o.Legacy, durations: durationUnits(footer, frame)}
	r.expander.left = max(alwaysAllowed, maxExpansion*int64(len(data)))
	r.buffers.New = func() any { return memory.NewResizableBuffer(memory.DefaultAllocator) }
	frame.addRangeIndex(names, t.Rows, o)
	for _, i := range t.order(names, frame) {
		c := o.Add(names[i])
		for group := range footer.RowGroups {
			if err := r.readChunk(group, i, c); err != nil {
				return Table{}, fmt.Errorf("column %.60q: %w", names[i], err)
			}
		}
	}
	return t, nil
}

func columnNames(footer *metadata.FileMetaData) ([]string, error) {
	var names []string
	for i := range footer.Schema.NumColumns() {
		column := footer.Schema.Column(i)
		path := column.ColumnPath()
		if len(path) > 1 || column.MaxRepetitionLevel() > 0 {
			return nil, nestedError(path[0])
		}
		names = append(names, column.Name())
	}
	return names, nil
}

func checkRows(footer *metadata.FileMetaData, fileSize int) error {
	left := footer.NumRows
	for _, group := range footer.RowGroups {
		if group.NumRows < 0 || group.NumRows > left {
			return fmt.Errorf("declares %d rows, but a row group of %d", footer.NumRows, group.NumRows)
		}
		left -= group.NumRows
	}
	if left != 0 {
		return fmt.Errorf("declares %d rows, but holds %d", footer.NumRows, footer.NumRows-left)
	}
	return checkCells(footer.NumRows, footer.Schema.NumColumns(), fileSize)
}

type parquetReader struct {
	data     []byte
	footer   *metadata.FileMetaData
	expander expander
	buffers  sync.Pool

	legacy    bool
	durations map[string]time.Duration // the unit of each column of durations
}

func (r *parquetReader) readChunk(group, i int, c Column) error {
	rows, chunk := r.footer.RowGroups[group].NumRows, r.footer.RowGroups[group].Columns[i].MetaData
	if rows == 0 {
		return nil
	}
	start, size := chunk.DataPageOffset, chunk.TotalCompressedSize
	if dictionary := chunk.GetDictionaryPageOffset(); dictionary > 0 {
		start = min(start, dictionary)
	}
	if start < 0 || size < 0 || size > int64(len(r.data))-start {
		return fmt.Errorf("declares %d bytes at byte %d, which is more than the file holds", size, start)
	}
	pages, err := findPages(r.data[start:], rows)
	if err != nil {
		return err
	}
	column := r.footer.Schema.Column(i)
	source := &pageReader{pages: pages, column: column, codec: int(chunk.Codec), expander: &r.expander}
	return r.readValues(file.NewColumnReader(column, source, memory.DefaultAllocator, &r.buffers), rows, c)
}

// A batchReader is one of Arrow's typed column readers.
type batchReader[T any] interface {
	file.ColumnChunkReader
	ReadBatch(size int64, values []T, definitions, repetitions []int16) (cells int64, present int, err error)
}

func readBatches[T any](r batchReader[T], rows int64, c Column, add func(T)) error {
	size := min(rows, 1<<12)
	values, definitions := make([]T, size), make([]int16, size)
	optional := r.Descriptor().MaxDefinitionLevel() > 0
	for rows > 0 {
		cells, present, err := r.ReadBatch(min(rows, size), values, definitions, nil)
		if err = errors.Join(err, r.Err()); err != nil {
			return err
		}
		next := 0
		for _, defined := range definitions[:cells] {
			if optional && defined == 0 {
				c.Missing()
			} else {
				add(values[next])
				next++
			}
		}
		if cells == 0 || next != present {
			return errors.New("a page holds fewer values than it declares")
		}
		rows -= cells
	}
	return nil
}
