package source

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
	"github.com/rdcc/rdcc/models/data/npy"
)

// spelled writes a table as "a|b / 1|2".
func spelled(t *table.Table) string {
	rows := make([][]string, t.Rows+1)
	for _, c := range t.Columns {
		rows[0] = append(rows[0], c.Name)
		for row := range t.Rows {
			rows[row+1] = append(rows[row+1], c.Label(row))
		}
	}
	lines := make([]string, len(rows))
	for i, row := range rows {
		lines[i] = strings.Join(row, "|")
	}
	return strings.Join(lines, " / ")
}

func TestTablesAreReadAsMeant(t *testing.T) {
	for _, c := range []struct {
		text       string
		format     grid.Settings
		want, note string
	}{
		{"x;y\n1,234;a\n2,5;b\n", grid.Settings{}, "x|y / 1.234|a / 2.5|b", "commas as decimal marks"},
		{"x;y\n1,234;0.5\n", grid.Settings{}, "x|y / 1234|0.5", "thousands separators"},
		{"x;y\n1.234;0,5\n", grid.Settings{}, "x|y / 1234|0.5", "thousands separators"},
		{"x;y\n1,234;a\n", grid.Settings{Decimal: '.'}, "x|y / 1234|a", ""},
		{"x;y\n1,234;a\n", grid.Settings{Decimal: ','}, "x|y / 1.234|a", ""},
		{"x,y\n\"1,234\",a\n", grid.Settings{}, "x|y / 1234|a", "Format.Decimal"},
		{"x,y\n1.234,a\n", grid.Settings{}, "x|y / 1.234|a", ""},
		{"x,y\n\"12,34,567\",−5\n1E3,+.5\n007,-0\n", grid.Settings{}, "x|y / 1234567|-5 / 1000|0.5 / 007|0", ""},
		{"ip,y\n10.100.200.250,1.234\n10.0.0.1,2\n10.0.0.2,3\n", grid.Settings{}, "ip|y / 10.100.200.250|1.234 / 10.0.0.1|2 / 10.0.0.2|3", ""},
		{"x,y\nTotal,1\na,2\nTotal,3\n", grid.Settings{}, "x|y / Total|1 / a|2 / Total|3", ""},
		{"x,y\na,1\nb,2\nTOTAL:,3\n", grid.Settings{}, "x|y / a|1 / b|2", "Left out row 4"},
		{"x\n1,5\n2,25\n", grid.Settings{}, "x / 1.5 / 2.25", ""},
		{"x,y\n5\" nail,1\n\"Big\" Al,2\n\"a\r\n\"\"b\"\",\",3\n", grid.Settings{}, "x|y / 5\" nail|1 / \"Big\" Al|2 / a\n\"b\",|3", ""},
		{"  x   y \n 1.5  \"a b\"\n2 3\n", grid.Settings{}, "x|y / 1.5|a b / 2|3", "Format.Delimiter"},
		{"# x,y\n1,2\n3,4\n", grid.Settings{}, "x|y / 1|2 / 3|4", ""},
		{",x\n0,5\n1,6\n", grid.Settings{}, "|x / 0|5 / 1|6", ""},
		{"0,1,2,y\n5,6,7,a\n8,9,0,b\n", grid.Settings{}, "0|1|2|y / 5|6|7|a / 8|9|0|b", "Format.Header none"},
		{"land,2019,2020\nFiji,1,2\nPeru,3,4\n", grid.Settings{}, "land|2019|2020 / Fiji|1|2 / Peru|3|4", "Format.Header none"},
		{"1,,,\n1,2,3,4\n5,6,7,8\n", grid.Settings{}, "column 1|column 2|column 3|column 4 / 1||| / 1|2|3|4 / 5|6|7|8", "as data"},
		{"a,x\nb,y\na,y\nb,x\n", grid.Settings{}, "column 1|column 2 / a|x / b|y / a|y / b|x", "as data"},
		{"p,q\n1,2\n", grid.Settings{Header: grid.NoHeader}, "column 1|column 2 / p|q / 1|2", ""},
		{"p,q\n1,2\n3,4\n", grid.Settings{Header: 2}, "1|2 / 3|4", "Skipped 1 row"},
		{"x,y\n\n1,caf\xe9\n", grid.Settings{}, "x|y / 1|café", "Windows-1252"},
		{"x,y\n1,\x94\x4c\n,\n", grid.Settings{Encoding: "shift_jis"}, "x|y / 1|猫", "Skipped 1 blank row"},
		{`{"a":{"b":[1,2]},"c":true}` + "\n" + `{"c":NaN,"a":{"b":[null,"\u00e9"]}}`, grid.Settings{}, "a.b[0]|a.b[1]|c / 1|2|true / |é|NaN", "a column of its own"},
		{"[\n {\n \"a\": \"}\"\n },\n {\"a\": 1e2}\n]", grid.Settings{}, "a / } / 100", ""},
	} {
		got, err := readTable("t", iotest.OneByteReader(strings.NewReader(c.text)), c.format)
		if assert.NoError(t, err, c.text) {
			assert.Equal(t, c.want, spelled(got), c.text)
			assert.Contains(t, strings.Join(got.Notes, " "), c.note, c.text)
		}
	}
}

func TestFaultsAndDoubtsAreExplained(t *testing.T) {
	const good = "x,y\n1,a\n2,b\n3,c\n"
	var sparse strings.Builder
	for i := range 5000 {
		fmt.Fprintf(&sparse, "{\"k%d\":1}\n", i)
	}
	for _, c := range []struct {
		text   string
		format grid.Settings
		want   string
	}{
		{"x;y\n5;a\n1,234;b\n", grid.Settings{}, `row 3, column "x": "1,234" may be thousands or a fraction`},
		{"x;y\n1.234;b\n", grid.Settings{}, "Format.Decimal"},
		{"1,2,a\n3,4,5\n6,7,8\n", grid.Settings{}, "Format.Header 1 or Format.Header none"},
		{"a,b;c\nd,e;f\n", grid.Settings{}, "Format.Delimiter"},
		{good + "4\n", grid.Settings{}, "row 5: the header in row 1 has 2 cells, but this row has 1"},
		{good + "4,d,e\n", grid.Settings{}, "row 5: the header in row 1 has 2 cells, but this row has 3"},
		{"x,y\n1,a,3\n2,b,4\n", grid.Settings{}, "row 2: the header in row 1 has 2 cells"},
		{"x,y,z\n1,2\n3,4\n", grid.Settings{}, "row 2: the header in row 1 has 3 cells"},
		{good + "4,\"d\n5,e\n", grid.Settings{}, "row 5, cell 2: a quote opens a cell and is never closed"},
		{good + "4,\"d\n5,\"e\"\n", grid.Settings{}, "row 5, cell 2: a quote opens"},
		{good + "4,é\n5,\xe9\n", grid.Settings{}, "row 6 is not valid UTF-8"},
		{good + "4,\x81\n", grid.Settings{}, "row 5 is neither UTF-8 nor Windows-1252; give its Format.Encoding"},
		{good + "\x00", grid.Settings{}, "row 5 has a zero byte"},
		{"\x1f\x8b\x08", grid.Settings{}, "gzip file is damaged"},
		{"PK\x03\x04", grid.Settings{}, "workbook is damaged"},
		{"\xd0\xcf\x11\xe0", grid.Settings{}, "save it as .xlsx"},
		{strings.Repeat("a,", 100_001), grid.Settings{}, "limit of 100000 columns"},
		{good + "4," + strings.Repeat("a", 16<<20+1), grid.Settings{}, "limit of 16 MiB"},
		{sparse.String(), grid.Settings{}, "fewer than one in 200 cells"},
		{"{\"a\":1}\n\n{\"a\":}\n", grid.Settings{}, "row 3: not valid JSON"},
		{"{\"a\":1}\n{\"a\":2\n{\"a\":3}", grid.Settings{}, "row 2: the object is never closed"},
		{"{\"a\":1}\n7\n", grid.Settings{}, "row 2: want a JSON object"},
		{`{"a":1,"a":2}`, grid.Settings{}, `"a" has two values`},
		{"// saved today\n{\"a\":1,\"b\":2}\n", grid.Settings{}, "row 1: want a JSON object"},
		{"```json\n{\"a\":1,\"b\":2}\n```\n", grid.Settings{}, "row 1: want a JSON object"},
		{`{"a":{"0":1,"1":2},"b":{"0":3,"1":4}}`, grid.Settings{}, `orient="records"`},
		{`{"columns":["a"],"index":[0],"data":[[1]]}`, grid.Settings{}, `orient="records"`},
		{"\x80\x05\x95\x00", grid.Settings{}, "a Python pickle"},
		{`[{"a":1},`, grid.Settings{}, "cut short"},
		{good, grid.Settings{Header: 9}, "Format.Header 9"},
		{good, grid.Settings{Encoding: "martian"}, "Format.Encoding"},
	} {
		_, err := readTable("t", strings.NewReader(c.text), c.format)
		assert.ErrorContains(t, err, c.want, phrase.Quote(c.text))
	}
}

func TestTheLastRowMayDecide(t *testing.T) {
	const rows = 150_000
	text := "x;y\r\n" + strings.Repeat("1,234;a\r\n", rows) + "2,5;\xe9\r\n"
	got, err := readTable("t", iotest.HalfReader(strings.NewReader(text)), grid.Settings{})
	require.NoError(t, err)
	assert.Equal(t, "1.234", got.Columns[0].Label(0))
	assert.Equal(t, "é", got.Columns[1].Label(rows))
	assert.Equal(t, rows+2, got.Lines[rows])
}

func TestQuotedCellsSurviveBlockBoundaries(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	rows := [][]string{{"x", "y"}}
	for i := range 60_000 {
		cell := "a"
		for range random.IntN(30) {
			cell += []string{"\n", `"`, ",", " ", "é"}[random.IntN(5)]
		}
		rows = append(rows, []string{cell + "z", strconv.Itoa(i)})
	}
	var text bytes.Buffer
	require.NoError(t, csv.NewWriter(&text).WriteAll(rows))
	got, err := readTable("t", &text, grid.Settings{})
	require.NoError(t, err)
	require.Equal(t, len(rows)-1, got.Rows)
	line := 2
	for i, row := range rows[1:] {
		if got.Columns[0].Label(i) != row[0] || got.Columns[1].Label(i) != row[1] || got.Lines[i] != line {
			require.Failf(t, "a row differs", "line %d", line)
		}
		line += 1 + strings.Count(row[0], "\n")
	}
}

func TestNumbersAreParsedExactly(t *testing.T) {
	numbers := rapid.StringMatching(`-?(0|[1-9][0-9]{0,14})(\.[0-9]{0,20})?([eE][-+]?[0-9]{1,2})?`)
	rapid.Check(t, func(t *rapid.T) {
		cells := rapid.SliceOfN(numbers, 1, 50).Draw(t, "cells")
		mark := rapid.SampledFrom([]string{".", ","}).Draw(t, "mark")
		text := "x\n" + strings.ReplaceAll(strings.Join(cells, "\n"), ".", mark)
		got, err := readTable("t", strings.NewReader(text), grid.Settings{Delimiter: ';', Decimal: mark[0]})
		require.NoError(t, err)
		for row, cell := range cells {
			want, err := strconv.ParseFloat(cell, 64)
			require.NoError(t, err)
			require.Equal(t, math.Float64bits(want+0), math.Float64bits(got.Columns[0].Cell(row)), cell)
		}
	})
}

func TestLongFractionsAreRoundedCorrectly(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	cells := []string{"9007199254740.993", "562949953421312.0625", "562949953421312.1875", "9.999999999999999999"}
	for len(cells) < 4000 {
		digits := strconv.FormatUint(1e18+random.Uint64N(9e18), 10)[:16+random.IntN(4)]
		at := 1 + random.IntN(12)
		cells = append(cells, digits[:at]+"."+digits[at:])
	}
	got, err := readTable("t", strings.NewReader("x\n"+strings.Join(cells, "\n")), grid.Settings{})
	require.NoError(t, err)
	for row, cell := range cells {
		require.Equal(t, notation.Plain(cell), got.Columns[0].Cell(row), cell)
	}
}

func FuzzReadTable(f *testing.F) {
	for _, seed := range []string{
		"x,y\n1.5,\"a\"\"\n\"\n-2e3,b\n", "sep=;\nT\n\nx;y;\n1.234,5;1 000\r\n#\n", "\xff\xfex\x00\n\x001\x00", "a b\n1 2\n",
		`{"a":{"b":[1,NaN]},"c":"\u00e9"}` + "\n{}", `[{"a":null},{"b":true}]`,
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := readTable("t", strings.NewReader(text), grid.Settings{})
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		require.NoError(t, got.Settle(nil))
	})
}

// readTable reads a stream, and leaves its columns' names as they are.
func readTable(name string, r io.Reader, format grid.Settings) (*table.Table, error) {
	s := &Source{name: name}
	defer s.Close()
	err := s.openStream(r, Options{Settings: format})
	for err == nil && s.whole == nil {
		s.whole, err = s.pass(math.MaxInt, nil)
	}
	return s.whole, err
}

func TestBinaryTablesComeThroughAPipe(t *testing.T) {
	matrix, err := npy.New([]float32{1, 2, 3, 4}, 2, 2)
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, npy.Write(&file, matrix))
	matrixPath := filepath.Join(t.TempDir(), "table.npy")
	require.NoError(t, os.WriteFile(matrixPath, file.Bytes(), 0o600))
	for _, path := range []string{"../../testdata/arrays/v2.parquet", matrixPath} {
		named, err := Read(path, Options{})
		require.NoError(t, err)
		contents, err := os.ReadFile(path)
		require.NoError(t, err)
		piped, err := readTable("pipe", bytes.NewBuffer(contents), grid.Settings{})
		require.NoError(t, err)
		assert.Equal(t, spelled(named), spelled(piped))
	}
}
