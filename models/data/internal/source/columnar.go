package source

import (
	"bytes"
	"errors"
	"time"

	"github.com/rdcc/rdcc/models/data/internal/columnar"
	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/mapped"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

func readParquet(o Options, file string, contents []byte) (*table.Table, error) {
	return readColumnar(o, file, contents, columnar.ReadParquet)
}

// parquetPass reads a mapped file in batches of whole row groups.
func parquetPass(o Options, path string, file *mapped.File) pass {
	return func(batchCells int, visit func(*table.Table) error) (last *table.Table, err error) {
		err = mapped.Files{file}.Read(func() error {
			p, err := columnar.OpenParquet(file.Bytes)
			if err != nil {
				return err
			}
			next := func(_ []byte, o columnar.Options) (columnar.Table, error) { return p.Next(batchCells, o) }
			for {
				last, err = readColumnar(o, path, file.Bytes, next)
				if err != nil {
					return err
				}
				last.Quirks = []string{binaryQuirk}
				if p.Done() {
					return nil
				}
				if err := visit(last); err != nil {
					return err
				}
			}
		})
		return last, err
	}
}

func readArrow(o Options, file string, contents []byte) (*table.Table, error) {
	if bytes.HasPrefix(contents, []byte("FEA1")) {
		return nil, errors.New("this is Feather version 1; save it as version 2, the default")
	}
	return readColumnar(o, file, contents, columnar.ReadArrow)
}

func readColumnar(o Options, file string, contents []byte, read func([]byte, columnar.Options) (columnar.Table, error)) (*table.Table, error) {
	t := &table.Table{File: file}
	found, err := read(contents, columnar.Options{Legacy: o.Legacy, Add: func(name string) columnar.Column {
		c := o.newColumn(name)
		t.Columns = append(t.Columns, c)
		return typedColumn{c}
	}})
	if err != nil {
		return nil, err
	}
	if found.Rows == 0 && len(t.Columns) > 0 {
		return nil, grid.ErrNoRows
	}
	if len(t.Columns) == 0 {
		return nil, errors.New("no rows of data")
	}
	t.Rows, t.FirstRow, t.Mapped = found.Rows, found.FirstRow, found.Shared
	if len(found.Index) > 0 {
		t.Notef("Left out %s, the index that pandas saved.", phrase.QuotedList(found.Index))
	}
	if len(found.Untyped) > 0 {
		t.Notef("Read %s as stored, since this version does not know the logical type.", phrase.QuotedList(found.Untyped))
	}
	return t, nil
}

// A typedColumn is a column as the readers of typed files see it.
type typedColumn struct{ *table.Column }

func (c typedColumn) Number(number float64)  { c.AddNumber(number) }
func (c typedColumn) Text(text string)       { c.AddText(text) }
func (c typedColumn) Bool(truth bool)        { c.AddBool(truth) }
func (c typedColumn) Time(instant time.Time) { c.AddTime(instant) }
func (c typedColumn) Missing()               { c.AddMissing() }
