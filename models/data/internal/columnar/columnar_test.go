package columnar_test

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data/internal/columnar"
)

var fixtures = []string{"v1.parquet", "v2.parquet", "plain.arrow", "lz4.feather"}

func fixture(t testing.TB, name string) []byte {
	data, err := os.ReadFile("../../testdata/arrays/" + name)
	require.NoError(t, err)
	return data
}

// cells spells a column, with "-" for a missing value.
type cells []string

func (c *cells) Text(text string)       { *c = append(*c, text) }
func (c *cells) Missing()               { c.Text("-") }
func (c *cells) Bool(truth bool)        { c.Text(fmt.Sprint(truth)) }
func (c *cells) Time(instant time.Time) { c.Text(instant.Format(time.RFC3339Nano)) }

func (c *cells) Number(number float64) {
	if math.IsNaN(number) {
		c.Missing()
	} else {
		c.Text(fmt.Sprint(number))
	}
}

func (c *cells) View(rows int, at func(int) float64) {
	for row := range rows {
		c.Number(at(row))
	}
}

type result struct {
	columnar.Table
	names   []string
	columns map[string]*cells
}

func read(data []byte) (result, error) { return readAs(data, false) }

func readAs(data []byte, legacy bool) (r result, err error) {
	reader := columnar.ReadArrow
	if bytes.HasPrefix(data, []byte("PAR")) {
		reader = columnar.ReadParquet
	}
	r.columns = map[string]*cells{}
	r.Table, err = reader(data, columnar.Options{Legacy: legacy, Add: func(name string) columnar.Column {
		r.names, r.columns[name] = append(r.names, name), new(cells)
		return r.columns[name]
	}})
	return r, err
}

func TestReadsWhatPyarrowWrites(t *testing.T) {
	const day, noon = "1969-12-30T00:00:00Z", "2024-02-29T12:00:01.5Z"
	for _, name := range fixtures {
		got, err := read(fixture(t, name))
		require.NoError(t, err, name)
		assert.Equal(t, columnar.Table{Rows: 3, Shared: name == "plain.arrow"}, got.Table)
		assert.Equal(t, map[string]*cells{
			"int": {"-1", "-", "3"}, "unsigned": {"4.294967295e+09", "0", "-"}, "long": {"18446744073709551615", "-", "7"},
			"half": {"0.5", "-", "-2"}, "double": {"0.25", "-", "-8"}, "bool": {"true", "false", "-"},
			"text": {"é", "-", "b"}, "class": {"x", "y", "-"}, "decimal": {"-1.25", "-", "300.5"},
			"date": {day, "-", day}, "instant": {noon, noon, "-"}, "clock": {"12:00:01.5", "-", "-"}, "null": {"-", "-", "-"},
		}, got.columns, name)
	}
}

func TestPandasIndexIsNeverLast(t *testing.T) {
	got, err := read(fixture(t, "pandas.parquet"))
	require.NoError(t, err)
	assert.Equal(t, []string{"key", "a", "b"}, got.names)
	assert.Equal(t, []string{"__index_level_0__"}, got.Index)
}

func TestANamedRangeIndexIsAColumn(t *testing.T) {
	for _, name := range []string{"years.parquet", "years.feather"} {
		got, err := read(fixture(t, name))
		require.NoError(t, err)
		assert.Equal(t, []string{"year", "a"}, got.names)
		assert.Equal(t, &cells{"2020", "2015", "2010"}, got.columns["year"])

		got, err = readAs(fixture(t, name), true)
		require.NoError(t, err)
		assert.Equal(t, []string{"a"}, got.names)
	}
}

func TestDurationsAreSecondsInEveryUnit(t *testing.T) {
	for _, name := range []string{"durations.parquet", "durations.feather", "durations-pandas.parquet"} {
		got, err := read(fixture(t, name))
		require.NoError(t, err, name)
		for _, unit := range []string{"s", "ms", "us", "ns"} {
			assert.Equal(t, &cells{"90", "-", "-172800"}, got.columns[unit], "%s: %s", name, unit)
		}

		got, err = readAs(fixture(t, name), true)
		require.NoError(t, err, name)
		assert.Equal(t, &cells{"90000", "-", "-1.728e+08"}, got.columns["ms"], name)
	}
}

func TestIntervalsAreSeconds(t *testing.T) {
	// One month, two days and a second and a half.
	want := &cells{fmt.Sprint(32*86400 + 1.5), "-"}
	for _, name := range []string{"interval.parquet", "interval.feather"} {
		got, err := read(fixture(t, name))
		require.NoError(t, err, name)
		assert.Equal(t, want, got.columns["wait"], name)
	}
}

func TestNarrowDecimals(t *testing.T) {
	for _, name := range []string{"decimals.arrow", "decimals.feather", "decimals.parquet"} {
		got, err := read(fixture(t, name))
		require.NoError(t, err, name)
		want := &cells{"-1.25", "-", "300.5"}
		assert.Equal(t, map[string]*cells{"32": want, "64": want, "wait": {"1", "2", "3"}}, got.columns, name)
	}
}

func TestLZ4FramesWithBlockChecksums(t *testing.T) {
	got, err := read(fixture(t, "polars.arrow"))
	require.NoError(t, err)
	assert.Equal(t, map[string]*cells{"a": {"1", "-", "3"}, "b": {"x", "y", "x"}}, got.columns)
}

func TestAnUnknownLogicalTypeIsReadAsItIsStored(t *testing.T) {
	got, err := read(fixture(t, "unknown.parquet"))
	require.NoError(t, err)
	assert.Equal(t, []string{"id"}, got.Untyped)
	assert.Equal(t, map[string]*cells{"a": {"1"}, "id": {"sixteen letters!"}, "b": {"x"}}, got.columns)
}

func TestErrorsNameTheCause(t *testing.T) {
	whole := fixture(t, "v1.parquet")
	for message, data := range map[string][]byte{
		`column "tags" holds lists`: fixture(t, "nested.parquet"),
		"cut short":                 whole[:len(whole)-1],
		"checksum":                  bytes.Replace(whole, []byte("é"), []byte("è"), 1),
		"a footer of 2147483647":    []byte("PAR1\xff\xff\xff\x7fPAR1"),
		"footer is damaged":         []byte("PAR1\x29\xfc\xff\xff\xff\x20\x06\x00\x00\x00PAR1"),
	} {
		_, err := read(data)
		assert.ErrorContains(t, err, message)
	}
}

func TestNoFalseSizeIsAllocated(t *testing.T) {
	var before, after runtime.MemStats
	for _, name := range fixtures[1:3] {
		data := fixture(t, name)
		for at := 4; at < len(data); at += 2 {
			lying := slices.Clone(data)
			copy(lying[at:], "\xfe\xff\xff\xff\x03")
			runtime.ReadMemStats(&before)
			_, _ = read(lying)
			runtime.ReadMemStats(&after)
			require.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(1<<26), "%s at byte %d", name, at)
		}
	}
}

func FuzzRead(f *testing.F) {
	for _, name := range fixtures {
		f.Add(fixture(f, name))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := read(data); err == nil {
			for _, column := range got.columns {
				require.Len(t, *column, got.Rows)
			}
		}
	})
}
