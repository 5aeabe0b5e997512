package data

import (
	"bytes"
	"encoding/csv"
	"fmt"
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
)

// spelled writes a table as "a|b / 1|2".
func spelled(t *table) string {
	rows := make([][]string, t.rows+1)
	for _, c := range t.columns {
		rows[0] = append(rows[0], c.name)
		for row := range t.rows {
			rows[row+1] = append(rows[row+1], c.label(row))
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
		format     Format
		want, note string
	}{
		{"x;y\n1,234;a\n2,5;b\n", Format{}, "x|y / 1.234|a / 2.5|b", "commas as decimal marks"},
		{"x;y\n1,234;0.5\n", Format{}, "x|y / 1234|0.5", "thousands separators"},
		{"x;y\n1.234;0,5\n", Format{}, "x|y / 1234|0.5", "thousands separators"},
		{"x;y\n1,234;a\n", Format{Decimal: "."}, "x|y / 1234|a", ""},
		{"x;y\n1,234;a\n", Format{Decimal: ","}, "x|y / 1.234|a", ""},
		{"x,y\n\"1,234\",a\n", Format{}, "x|y / 1234|a", "--decimal"},
		{"x,y\n1.234,a\n", Format{}, "x|y / 1.234|a", ""},
		{"x,y\n\"12,34,567\",−5\n1E3,+.5\n007,-0\n", Format{}, "x|y / 1234567|-5 / 1000|0.5 / 007|0", ""},
		{"ip,y\n10.100.200.250,1.234\n10.0.0.1,2\n10.0.0.2,3\n", Format{}, "ip|y / 10.100.200.250|1.234 / 10.0.0.1|2 / 10.0.0.2|3", ""},
		{"x,y\nTotal,1\na,2\nTotal,3\n", Format{}, "x|y / Total|1 / a|2 / Total|3", ""},
		{"x,y\na,1\nb,2\nTOTAL:,3\n", Format{}, "x|y / a|1 / b|2", "Left out row 4"},
		{"x\n1,5\n2,25\n", Format{}, "x / 1.5 / 2.25", ""},
		{"x,y\n5\" nail,1\n\"Big\" Al,2\n\"a\r\n\"\"b\"\",\",3\n", Format{}, "x|y / 5\" nail|1 / \"Big\" Al|2 / a\n\"b\",|3", ""},
		{"  x   y \n 1.5  \"a b\"\n2 3\n", Format{}, "x|y / 1.5|a b / 2|3", "--delimiter"},
		{"# x,y\n1,2\n3,4\n", Format{}, "x|y / 1|2 / 3|4", ""},
		{",x\n0,5\n1,6\n", Format{}, "|x / 0|5 / 1|6", ""},
		{"0,1,2,y\n5,6,7,a\n8,9,0,b\n", Format{}, "0|1|2|y / 5|6|7|a / 8|9|0|b", "--header none"},
		{"land,2019,2020\nFiji,1,2\nPeru,3,4\n", Format{}, "land|2019|2020 / Fiji|1|2 / Peru|3|4", "--header none"},
		{"1,,,\n1,2,3,4\n5,6,7,8\n", Format{}, "column 1|column 2|column 3|column 4 / 1||| / 1|2|3|4 / 5|6|7|8", "as data"},
		{"a,x\nb,y\na,y\nb,x\n", Format{}, "column 1|column 2 / a|x / b|y / a|y / b|x", "as data"},
		{"p,q\n1,2\n", Format{Header: "none"}, "column 1|column 2 / p|q / 1|2", ""},
		{"p,q\n1,2\n3,4\n", Format{Header: "2"}, "1|2 / 3|4", "Skipped 1 row"},
		{"x,y\n\n1,caf\xe9\n", Format{}, "x|y / 1|café", "Windows-1252"},
		{"x,y\n1,\x94\x4c\n,\n", Format{Encoding: "shift_jis"}, "x|y / 1|猫", "Skipped 1 blank row"},
		{`{"a":{"b":[1,2]},"c":true}` + "\n" + `{"c":NaN,"a":{"b":[null,"\u00e9"]}}`, Format{}, "a.b[0]|a.b[1]|c / 1|2|true / |é|NaN", "a column of its own"},
		{"[\n {\n \"a\": \"}\"\n },\n {\"a\": 1e2}\n]", Format{}, "a / } / 100", ""},
	} {
		got, err := readTable("t", iotest.OneByteReader(strings.NewReader(c.text)), c.format)
		if assert.NoError(t, err, c.text) {
			assert.Equal(t, c.want, spelled(got), c.text)
			assert.Contains(t, strings.Join(got.notes, " "), c.note, c.text)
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
		format Format
		want   string
	}{
		{"x;y\n5;a\n1,234;b\n", Format{}, `row 3, column "x": "1,234" may be thousands or a fraction`},
		{"x;y\n1.234;b\n", Format{}, "--decimal"},
		{"1,2,a\n3,4,5\n6,7,8\n", Format{}, "--header 1 or --header none"},
		{"a,b;c\nd,e;f\n", Format{}, "--delimiter"},
		{good + "4\n", Format{}, "row 5: the header in row 1 has 2 cells, but this row has 1"},
		{good + "4,d,e\n", Format{}, "row 5: the header in row 1 has 2 cells, but this row has 3"},
		{"x,y\n1,a,3\n2,b,4\n", Format{}, "row 2: the header in row 1 has 2 cells"},
		{"x,y,z\n1,2\n3,4\n", Format{}, "row 2: the header in row 1 has 3 cells"},
		{good + "4,\"d\n5,e\n", Format{}, "row 5, cell 2: a quote opens a cell and is never closed"},
		{good + "4,\"d\n5,\"e\"\n", Format{}, "row 5, cell 2: a quote opens"},
		{good + "4,é\n5,\xe9\n", Format{}, "row 6 is not valid UTF-8"},
		{good + "4,\x81\n", Format{}, "row 5 is neither UTF-8 nor Windows-1252; give its --encoding"},
		{good + "\x00", Format{}, "row 5 has a zero byte"},
		{"\x1f\x8b\x08", Format{}, "gzip file is damaged"},
		{"PK\x03\x04", Format{}, "workbook is damaged"},
		{"\xd0\xcf\x11\xe0", Format{}, "save it as .xlsx"},
		{strings.Repeat("a,", 100_001), Format{}, "limit of 100000 columns"},
		{good + "4," + strings.Repeat("a", 16<<20+1), Format{}, "limit of 16 MiB"},
		{sparse.String(), Format{}, "fewer than one in 200 cells"},
		{"{\"a\":1}\n\n{\"a\":}\n", Format{}, "row 3: not valid JSON"},
		{"{\"a\":1}\n{\"a\":2\n{\"a\":3}", Format{}, "row 2: the object is never closed"},
		{"{\"a\":1}\n7\n", Format{}, "row 2: want a JSON object"},
		{`{"a":1,"a":2}`, Format{}, `"a" has two values`},
		{"// saved today\n{\"a\":1,\"b\":2}\n", Format{}, "row 1: want a JSON object"},
		{"```json\n{\"a\":1,\"b\":2}\n```\n", Format{}, "row 1: want a JSON object"},
		{`{"a":{"0":1,"1":2},"b":{"0":3,"1":4}}`, Format{}, `orient="records"`},
		{`{"columns":["a"],"index":[0],"data":[[1]]}`, Format{}, `orient="records"`},
		{"\x80\x05\x95\x00", Format{}, "a Python pickle"},
		{`[{"a":1},`, Format{}, "cut short"},
		{good, Format{Delimiter: "ab"}, "--delimiter"},
		{good, Format{Decimal: ";"}, "--decimal"},
		{good, Format{Header: "0"}, "--header"},
		{good, Format{Header: "9"}, "--header 9"},
		{good, Format{Encoding: "martian"}, "--encoding"},
	} {
		_, err := readTable("t", strings.NewReader(c.text), c.format)
		assert.ErrorContains(t, err, c.want, quote(c.text))
	}
}

func TestTheLastRowMayDecide(t *testing.T) {
	const rows = 150_000
	text := "x;y\r\n" + strings.Repeat("1,234;a\r\n", rows) + "2,5;\xe9\r\n"
	got, err := readTable("t", iotest.HalfReader(strings.NewReader(text)), Format{})
	require.NoError(t, err)
	assert.Equal(t, "1.234", got.columns[0].label(0))
	assert.Equal(t, "é", got.columns[1].label(rows))
	assert.Equal(t, rows+2, got.lines[rows])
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
	got, err := readTable("t", &text, Format{})
	require.NoError(t, err)
	require.Equal(t, len(rows)-1, got.rows)
	line := 2
	for i, row := range rows[1:] {
		if got.columns[0].label(i) != row[0] || got.columns[1].label(i) != row[1] || got.lines[i] != line {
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
		got, err := readTable("t", strings.NewReader(text), Format{Delimiter: ";", Decimal: mark})
		require.NoError(t, err)
		for row, cell := range cells {
			want, err := strconv.ParseFloat(cell, 64)
			require.NoError(t, err)
			require.Equal(t, math.Float64bits(want+0), math.Float64bits(got.columns[0].cell(row)), cell)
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
	got, err := readTable("t", strings.NewReader("x\n"+strings.Join(cells, "\n")), Format{})
	require.NoError(t, err)
	for row, cell := range cells {
		require.Equal(t, parseNumber(cell), got.columns[0].cell(row), cell)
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
		got, err := readTable("t", strings.NewReader(text), Format{})
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		require.NoError(t, got.settle(nil))
	})
}

// BenchmarkLoadCSV loads 50 columns of numbers, from the file to an encoded set.
func BenchmarkLoadCSV(b *testing.B) {
	for _, rows := range []int{100_000, 1_000_000} {
		b.Run(strconv.Itoa(rows), func(b *testing.B) {
			random := rand.New(rand.NewPCG(1, 2))
			var text []byte
			for column := range 49 {
				text = fmt.Appendf(text, "x%d,", column)
			}
			text = append(text, "y\n"...)
			for row := range rows {
				for range 49 {
					text = append(strconv.AppendFloat(text, random.NormFloat64(), 'f', 6, 64), ',')
				}
				text = fmt.Appendf(text, "%d\n", row%3)
			}
			path := filepath.Join(b.TempDir(), "table.csv")
			require.NoError(b, os.WriteFile(path, text, 0o600))
			b.SetBytes(int64(len(text)))
			b.ReportAllocs()
			for b.Loop() {
				_, err := Load(path, Options{Holdout: 0.2})
				require.NoError(b, err)
			}
		})
	}
}
