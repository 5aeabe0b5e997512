package columnar

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
)

// ReadParquet reads a Parquet file into columns, which must keep no reference to data.
func ReadParquet(data []byte, o Options) (Table, error) {
	p, err := OpenParquet(data)
	if err != nil {
		return Table{}, err
	}
	return p.Next(math.MaxInt, o)
}

// A Parquet is a file that is read a few row groups at a time.
type Parquet struct {
	reader  parquetReader
	names   []string
	untyped []string
	frame   frame
	group   int // the next to read
	row     int // at which that begins
}

// reportDamage is deferred. Arrow's decoders report many faults by panicking, and none starts a goroutine.
func reportDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("the Parquet file is damaged: %v", cause)
	}
}

// OpenParquet reads a file's footer.
func OpenParquet(data []byte) (_ *Parquet, err error) {
	defer reportDamage(&err)
	footer, untyped, err := readFooter(data)
	if err != nil {
		return nil, err
	}
	names, err := columnNames(footer)
	if err != nil {
		return nil, err
	}
	if err := checkRows(footer, len(data)); err != nil {
		return nil, err
	}
	frame := parseFrame(property(footer, "pandas"))
	p := &Parquet{names: names, untyped: untyped, frame: frame}
	p.reader = parquetReader{data: data, footer: footer, durations: durationUnits(footer, frame)}
	p.reader.expander.left = max(alwaysAllowed, maxExpansion*int64(len(data)))
	p.reader.buffers.New = func() any { return memory.NewResizableBuffer(memory.DefaultAllocator) }
	return p, nil
}

// Done reports whether every row has been read.
func (p *Parquet) Done() bool { return int64(p.row) == p.reader.footer.NumRows }

// Next reads the next row groups, until they have so many cells or the file ends.
func (p *Parquet) Next(cells int, o Options) (t Table, err error) {
	defer reportDamage(&err)
	footer := p.reader.footer
	t = Table{FirstRow: p.row, Untyped: p.untyped}
	first := p.group
	for p.group < len(footer.RowGroups) && t.Rows*len(p.names) < cells {
		t.Rows += int(footer.RowGroups[p.group].NumRows)
		p.group++
	}
	p.row += t.Rows
	p.reader.legacy = o.Legacy
	p.frame.addRangeIndex(p.names, int(footer.NumRows), t, o)
	for _, i := range t.order(p.names, p.frame) {
		c := o.Add(p.names[i])
		for group := first; group < p.group; group++ {
			if err := p.reader.readChunk(group, i, c); err != nil {
				return Table{}, fmt.Errorf("column %.60q: %w", p.names[i], err)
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
