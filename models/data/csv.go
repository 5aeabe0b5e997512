package data

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

const byteOrderMark = "\ufeff"

// otherFormats tells, by their first bytes, the files that are not CSV.
var otherFormats = []struct{ magic, name string }{
	{"\xff\xfe", "UTF-16 text"},
	{"\xfe\xff", "UTF-16 text"},
	{"\x1f\x8b", "a gzip file"},
	{"PK\x03\x04", "a zip, xlsx or npz file"},
	{"PAR1\x15", "a Parquet file"},
	{"ARROW1\x00", "an Arrow file"},
	{"\x93NUMPY", "an npy file"},
	{"\x00\x00\x08", "a lone IDX file"},
	{`{"`, "JSON"},
	{"[{", "JSON"},
}

// readCSV reads comma-separated UTF-8 with a header.
func readCSV(file string, r io.Reader) (*table, error) {
	text, err := openText(r)
	if err != nil {
		return nil, fileError(file, err)
	}
	records := csv.NewReader(text)
	records.FieldsPerRecord = -1
	records.ReuseRecord = true
	records.TrimLeadingSpace = true

	t := &table{file: file}
	for {
		record, err := records.Read()
		if errors.Is(err, io.EOF) {
			break
		}
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, fmt.Errorf("%s: row %d, cell %d: %w; cells must be separated by commas, with paired quotes",
				file, syntax.StartLine, len(record)+1, syntax.Err)
		}
		if err != nil {
			return nil, fileError(file, err)
		}
		line, _ := records.FieldPos(0)
		if err := t.addRecord(record, line); err != nil {
			return nil, fmt.Errorf("%s: row %d: %w", file, line, err)
		}
	}
	if t.rows == 0 {
		return nil, fmt.Errorf("%s: no rows of data", file)
	}
	return t, nil
}

// openText skips a byte-order mark and refuses what is plainly not CSV.
func openText(r io.Reader) (io.Reader, error) {
	text := bufio.NewReader(r)
	start, err := text.Peek(text.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	for _, format := range otherFormats {
		if bytes.HasPrefix(start, []byte(format.magic)) {
			return nil, fmt.Errorf("this is %s; give a UTF-8 CSV file or a folder of IDX files", format.name)
		}
	}
	if bytes.IndexByte(start, 0) >= 0 {
		return nil, errors.New("this is binary or UTF-16; give a UTF-8 CSV file or a folder of IDX files")
	}
	if bytes.HasPrefix(start, []byte(byteOrderMark)) {
		_, err = text.Discard(len(byteOrderMark))
		return text, err
	}
	return text, nil
}

func (t *table) addRecord(record []string, line int) error {
	if len(record) == 1 && record[0] == "" && len(t.columns) != 1 {
		return nil // a line of spaces
	}
	for i, cell := range record {
		if !utf8.ValidString(cell) {
			return fmt.Errorf("cell %d, %s, is not UTF-8; save the file as UTF-8", i+1, quote(cell))
		}
	}
	if t.columns == nil {
		return t.setHeader(record)
	}
	if len(record) != len(t.columns) {
		return fmt.Errorf("the header in the first row has %d cells, but this row has %d", len(t.columns), len(record))
	}
	for i, cell := range record {
		t.columns[i].add(cell)
	}
	t.lines = append(t.lines, line)
	t.rows++
	return nil
}

func (t *table) setHeader(names []string) error {
	if err := checkSeparators(names); err != nil {
		return err
	}
	if looksLikeData(names) {
		return errors.New("these look like values; add a first row that names the columns")
	}
	seen := map[string]int{}
	for i, name := range names {
		name = strings.TrimSpace(name)
		if name == "" {
			return fmt.Errorf("column %d has no name; name it or remove it", i+1)
		}
		if first, ok := seen[name]; ok {
			return fmt.Errorf("columns %d and %d are both named %s", first+1, i+1, quote(name))
		}
		seen[name] = i
		t.columns = append(t.columns, &column{name: name})
	}
	return nil
}

func checkSeparators(header []string) error {
	if strings.HasPrefix(header[0], "sep=") {
		return errors.New(`remove the "sep=" line, and separate cells by commas`)
	}
	if slices.ContainsFunc(header, func(name string) bool { return strings.Contains(name, "\r") }) {
		return errors.New("lines end in a bare carriage return; save the file with LF or CRLF line endings")
	}
	if at := strings.IndexAny(header[0], ";\t|"); at >= 0 && len(header) == 1 {
		return fmt.Errorf("cells are separated by %q; save the file with commas", header[0][at])
	}
	return nil
}

// looksLikeData reports whether a header is all numbers but for one label.
// Columns named by their position, as pandas names them, are a true header.
func looksLikeData(header []string) bool {
	numbers, counting := 0, true
	for _, name := range header {
		if !math.IsNaN(parseNumber(strings.TrimSpace(name))) {
			counting = counting && name == strconv.Itoa(numbers)
			numbers++
		}
	}
	positional := counting && numbers > 2
	return numbers > 0 && numbers >= len(header)-1 && !positional
}
