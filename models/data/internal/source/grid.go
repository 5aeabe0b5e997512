package source

import (
	"bufio"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/charset"
	"github.com/rdcc/rdcc/models/data/internal/csv"
	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/jsonl"
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/replay"
	"github.com/rdcc/rdcc/models/data/internal/table"
	"github.com/rdcc/rdcc/models/data/internal/xlsx"
)

const pickleAdvice = "a Python pickle, which can run code when loaded; save it as Parquet, npz or CSV"

// otherFormats tells, by their first bytes, the files that are no table of text.
var otherFormats = []struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx without one, or as CSV"},
	{"PK\x03\x04", "a zip file inside a gzip file; unpack it"},
	{"BZh91AY", "packed with bzip2; unpack it, or pack it with gzip"},
	{"\xfd7zXZ", "packed with xz; unpack it, or pack it with gzip"},
	{"\x28\xb5\x2f\xfd", "packed with zstd; unpack it, or pack it with gzip"},
	{"PAR1\x15", "a Parquet file inside a gzip file; unpack it"},
	{"ARROW1\x00", "an Arrow file inside a gzip file; unpack it"},
	{"\x93NUMPY", "an npy file inside a gzip file; unpack it"},
	{"\x80\x04\x95", pickleAdvice},
	{"\x80\x05\x95", pickleAdvice},
	{"\x89HDF\r\n", "an HDF5 file; save it as Parquet, npz or CSV"},
	{"SQLite format 3\x00", "a SQLite database; export a table as CSV"},
	{"\x00\x00\x08", "a lone IDX file; give its folder"},
	{"%PDF-", "a PDF file, not a table"},
	{"<!DOCTYPE", "a web page, not a table"},
	{"<!doctype", "a web page, not a table"},
	{"<?xml", "XML; save it as .xlsx or CSV"},
}

// startsJSON looks past comments and Markdown's fences, so that those are
// reported and the objects are not cut at their commas.
var startsJSON = regexp.MustCompile(`^(\s*(#|//|\x60{3}).*\n)*[\s\x1e]*((\[\s*)?\{\s*["}]|\[\s*\]\s*$)`)

// tableOf makes a table of the rows that a grid holds.
func tableOf(file string, g *grid.Table) *table.Table {
	t := &table.Table{File: file, Rows: len(g.Lines), Lines: g.Lines, Skipped: g.Skipped, Notes: slices.Clip(g.Notes), Quirks: slices.Clip(g.Quirks)}
	for name, store := range g.Columns {
		c := store.(*table.Column)
		c.Localised = slices.Contains(g.Localised, name)
		t.Columns = append(t.Columns, c)
	}
	return t
}

// gridPass reads an xlsx workbook, or CSV or JSON Lines that may be gzipped.
// The content tells which, whatever the file is called.
func gridPass(o Options, file string, content *replay.Source) pass {
	settings := o.Settings
	settings.NewStore = func(name string, mark byte) grid.Store {
		c := o.newColumn(name)
		if !o.Legacy {
			c.Mark = mark
		}
		return c
	}
	settings.IsGap = func(text string) bool {
		return notation.IsMissing(text) || !o.Legacy && (notation.IsError(text) || notation.IsInfinite(text))
	}
	reader := &grid.Reader{Settings: settings, Fill: func(t *grid.Table) error { return fillGrid(content, content.Size(), t) }}
	return func(batchCells int, visit func(*table.Table) error) (*table.Table, error) {
		last, err := reader.Read(batchCells, func(g *grid.Table) error { return visit(tableOf(file, g)) })
		if last == nil {
			return nil, err
		}
		return tableOf(file, last), nil
	}
}

// hasNoJSONLines goes by the name, since JSON Lines have no header to tell a
// table without rows from a file that was never written.
func hasNoJSONLines(file string, source io.ReaderAt, size int64) bool {
	extension := strings.ToLower(filepath.Ext(file))
	if extension != ".jsonl" && extension != ".ndjson" || size > int64(len("\r\n")) {
		return false
	}
	text, err := io.ReadAll(io.NewSectionReader(source, 0, size))
	return err == nil && strings.TrimSpace(string(text)) == ""
}

func fillGrid(source io.ReaderAt, size int64, t *grid.Table) error {
	r := bufio.NewReader(io.NewSectionReader(source, 0, size))
	if beginsWith(r, "PK\x03\x04") {
		t.Quirk("the format of a workbook")
		return xlsx.Read(source, size, t)
	}
	if beginsWith(r, "\x1f\x8b") {
		unpacked, err := gzip.NewReader(r)
		if err != nil {
			return damagedGzip(err)
		}
		t.Quirk("gzip compression")
		r = bufio.NewReader(&inflater{unpacked, freeInflation + maxTextInflation*size})
	}
	for _, format := range otherFormats {
		if beginsWith(r, format.magic) {
			return errors.New("this is " + format.advice)
		}
	}
	lines, err := charset.Open(r, t.Encoding)
	if err != nil {
		return err
	}
	start, err := lines.Peek()
	if err != nil {
		return err
	}
	read := csv.Read
	if t.Delimiter == 0 && startsJSON.Match(start) {
		t.Quirk("the format of JSON")
		read = jsonl.Read
	}
	if err := read(lines, t); err != nil {
		return err
	}
	note := lines.Note()
	if note != "" {
		t.Note("%s", note)
	}
	if !lines.IsUTF8() {
		t.Quirk("another encoding than UTF-8")
	}
	return nil
}

func beginsWith(r *bufio.Reader, magic string) bool {
	start, _ := r.Peek(len(magic)) // A fault comes again at the next read.
	return string(start) == magic
}

// Past freeInflation, text may be maxTextInflation times its gzipped size.
// A table of nearly nothing but zeros reaches about 300.
const freeInflation, maxTextInflation = 256 << 20, 500

// An inflater unpacks at most so many bytes.
type inflater struct {
	source io.Reader
	left   int64
}

func (i *inflater) Read(buffer []byte) (int, error) {
	if i.left < 0 {
		return 0, fmt.Errorf("unpacks to more than the limit of %d times its size; if that is right, unpack it first", maxTextInflation)
	}
	n, err := i.source.Read(buffer)
	i.left -= int64(n)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedGzip(err)
	}
	return n, err
}

func damagedGzip(err error) error {
	return fmt.Errorf("the gzip file is damaged or cut short: %w", err)
}
