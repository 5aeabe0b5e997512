package data_test

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data"
)

func TestWaysOfSavingGiveTheSameData(t *testing.T) {
	want := load(t, pets, data.Options{})
	for name, text := range map[string]string{
		"byte-order mark":  "\ufeff" + pets,
		"CRLF":             strings.ReplaceAll(pets, "\n", "\r\n"),
		"empty lines":      strings.ReplaceAll(pets, "\n", "\n\n  \n"),
		"spaces":           strings.ReplaceAll(pets, ",", " , "),
		"quotes":           "\ufeff" + strings.NewReplacer("age", `"age"`, "10", `"10"`).Replace(pets),
		"no final newline": strings.TrimSpace(pets),
	} {
		got := load(t, text, data.Options{})
		assert.Equal(t, want.Encoding, got.Encoding, name)
		assert.Equal(t, want.Train.X.Data(), got.Train.X.Data(), name)
		assert.Equal(t, want.Train.Y.Data(), got.Train.Y.Data(), name)
	}
}

func TestColumnsMayBeNamedByPosition(t *testing.T) {
	d := load(t, "0,1,2,y\n5,6,7,a\n8,9,0,b\n", data.Options{})
	assert.Equal(t, 2, d.Train.Rows())
}

func TestBadTablesAreRefused(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"", "no rows of data"},
		{"x,y\n", "no rows of data"},
		{"y\na\nb\n", "no column besides the target"},
		{"x,y\n1,a\n2,a\n", `column "y" is always "a"`},
		{"x,x,y\n1,2,a\n", `columns 1 and 2 are both named "x"`},
		{",x,y\n0,2,a\n", "column 1 has no name"},
		{"5.1,3.5,a\n4.9,3,b\n", "add a first row that names the columns"},
		{"x;y\n1,5;a\n", "separated by ';'"},
		{"x\ty\n1\ta\n", `separated by '\t'`},
		{"sep=,\n" + pets, `remove the "sep=" line`},
		{"x,y\r1,a\r2,b\r", "carriage return"},
		{"\xff\xfex\x00", "UTF-16"},
		{"\x1f\x8b\x08", "gzip"},
		{`{"x":1,"y":2}`, "JSON"},
		{pets + "1,2,caf\xe9\n", `row 6: cell 3, "caf\xe9", is not UTF-8`},
		{pets + "1,2\n", "row 6: the header in the first row has 3 cells, but this row has 2"},
		{pets + "1,\"2,cat\n", "row 6, cell 2"},
		{pets + "\n1,,cat\n", `row 7, column "weight": the value is missing`},
		{pets + "NaN,2,cat\n", `row 6, column "age": the value is missing`},
		{pets + "1,2,NA\n", `row 6, column "kind": the value is missing`},
		{pets + "inf,2,cat\n", `row 6, column "age": "inf" is not a plain number`},
		{pets + "\"a\nb\",2,cat\n", `row 6, column "age": "a\nb" is not a plain number`},
		{pets + "1,2,cat.\n", `row 6, column "kind": "cat." is also written "cat"`},
		{pets + "1,2,Cat\n", `"cat" is also written "Cat"`},
		{pets + "1,2,ｃａｔ\n", `"ｃａｔ" is also written "cat"`},
		{pets + "1,2,sea cow\n1,2,sea\u00a0 cow\n", `is also written "sea cow"`},
		{pets + "1,2,n\u00e9\n1,2,ne\u0301\n", "Unicode characters that look the same"},
		{pets + "1e300,2,cat\n", "too large for float32"},
		{"x,y\n1,1.5\n2,2.5\n3,oops\n", `row 4, column "y": "oops" is not a plain number`},
		{"x,y\n1,\"1,5\"\n2,\"2,5\"\n", `row 2, column "y": "1,5" is not a plain number`},
		{"x,y\n1,$15\n2,$25\n", `"$15" is not a plain number`},
		{numbered(50, func(row int) any { return row % 2 }) + "50,l\n", `row 52, column "y": "l" is not`},
		{numbered(50, func(row int) any { return strings.Repeat("a", row+1) }), "too many for classes"},
	} {
		path := write(t, c.text)
		_, err := data.Load(path, data.Options{Holdout: 0.2})
		require.ErrorContains(t, err, c.want)
		assert.ErrorContains(t, err, path)
		assert.NotContains(t, err.Error(), "\n")
	}
}

func FuzzLoad(f *testing.F) {
	f.Add(pets)
	f.Add("x,y\n1e-320,1.5\n0,-3e38\n\"2\",3e38\n")
	f.Fuzz(func(t *testing.T, text string) {
		d, err := data.Load(write(t, text), data.Options{Holdout: 0.3})
		if err != nil {
			require.NotContains(t, err.Error(), "\n")
			return
		}
		for _, x := range d.Train.X.Float32s() {
			require.InDelta(t, 0, x, 10.001)
		}
	})
}
