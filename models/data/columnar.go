package data

import (
	"bytes"
	"errors"
	"time"

	"github.com/rdcc/rdcc/models/data/internal/columnar"
)

func readParquet(file string, contents []byte, _ part) (*table, error) {
	return readColumnar(file, contents, columnar.ReadParquet)
}

func readArrow(file string, contents []byte, _ part) (*table, error) {
	if bytes.HasPrefix(contents, []byte("FEA1")) {
		return nil, errors.New("this is Feather version 1; save it as version 2, the default")
	}
	return readColumnar(file, contents, columnar.ReadArrow)
}

func readColumnar(file string, contents []byte, read func([]byte, columnar.Options) (columnar.Table, error)) (*table, error) {
	t := &table{file: file}
	found, err := read(contents, columnar.Options{Add: func(name string) columnar.Column {
		c := &column{name: name}
		t.columns = append(t.columns, c)
		return typedColumn{c}
	}})
	if err != nil {
		return nil, err
	}
	if found.Rows == 0 && len(t.columns) > 0 {
		return nil, ErrNoRows
	}
	if len(t.columns) == 0 {
		return nil, errors.New("no rows of data")
	}
	t.rows, t.mapped = found.Rows, found.Shared
	if len(found.Index) > 0 {
		t.notef("Left out %s, the index that pandas saved.", someOf(found.Index))
	}
	if len(found.Untyped) > 0 {
		t.notef("Read %s as stored, since this version does not know the logical type.", someOf(found.Untyped))
	}
	return t, nil
}

type typedColumn struct{ *column }

func (c typedColumn) Number(number float64)                   { c.addNumber(number) }
func (c typedColumn) Text(text string)                        { c.add(text) }
func (c typedColumn) Bool(truth bool)                         { c.addBool(truth) }
func (c typedColumn) Time(instant time.Time)                  { c.addTime(instant) }
func (c typedColumn) Missing()                                { c.addMissing() }
func (c typedColumn) View(rows int, at func(row int) float64) { c.view(rows, at) }
