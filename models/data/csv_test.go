package data_test

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data"
)

func TestBadTablesAreRefused(t *testing.T) {
	for _, c := range []struct{ text, want string }{
		{"", "no rows of data"},
		{"x,y\n", "no rows of data"},
		{"y\na\nb\n", "no column besides the target"},
		{"x,y\n1,a\n2,a\n", `column "y" is always "a"`},
		{pets + "1,2,cat.\n", `row 6, column "kind": "cat." is also written "cat"`},
		{pets + "1,2,Cat\n", `"cat" is also written "Cat"`},
		{pets + "1,2,ｃａｔ\n", `"ｃａｔ" is also written "cat"`},
		{pets + "1,2,sea cow\n1,2,sea  cow\n", `is also written "sea  cow"`},
		{pets + "1,2,n\u00e9\n1,2,ne\u0301\n", "Unicode characters that look the same"},
		{pets + "1e300,2,cat\n", "too large for float32"},
		{"x,y\n1,1.5\n2,2.5\n3,oops\n", `row 4, column "y": "oops" is not a`},
		{"Title\n\nx,y\n1,1.5\n\n2,2.5\n3,oops\n", `row 7, column "y": "oops" is not a`},
		{numbered(50, func(row int) any { return row % 2 }) + "50,l\n", `row 52, column "y": "l" is not`},
		{numbered(50, func(row int) any { return strings.Repeat("a", row+1) }), "too many for classes"},
	} {
		path := write(t, c.text)
		_, err := data.Load(path, data.Options{Holdout: 0.2})
		if assert.ErrorContains(t, err, c.want) {
			assert.ErrorContains(t, err, path)
			assert.NotContains(t, err.Error(), "\n")
		}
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
				_, err := data.Load(path, data.Options{Holdout: 0.2})
				require.NoError(b, err)
			}
		})
	}
}
