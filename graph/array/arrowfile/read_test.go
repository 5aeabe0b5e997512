package arrowfile_test

import (
	"bytes"
	"encoding/binary"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	"github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph/array/arrowfile"
)

// testdata/generate.py writes these.
var fixtures = []string{"plain.arrow", "zstd.arrow", "plain.arrows", "lz4.arrows"}

func fixture(t testing.TB, name string) []byte {
	data, err := os.ReadFile(filepath.Join("testdata", name))
	require.NoError(t, err)
	return data
}

// values reads every value, which panics if Read has let a bad array through.
func values(table arrowfile.Table) map[string][]string {
	all := map[string][]string{}
	for _, batch := range table.Batches {
		for i, column := range batch.Columns() {
			for row := range min(column.Len(), 100) {
				all[batch.ColumnName(i)] = append(all[batch.ColumnName(i)], column.ValueStr(row))
			}
		}
	}
	return all
}

func TestReadsWhatPyarrowWrites(t *testing.T) {
	const null = array.NullValueStr
	words := []string{"a", null, "longer than twelve bytes"}
	for _, name := range fixtures {
		table, err := arrowfile.Read(fixture(t, name))
		require.NoError(t, err, name)
		require.Len(t, table.Batches, 2)
		got := values(table)
		require.Len(t, got, 12)
		require.Subset(t, got, map[string][]string{
			"int": {"1", null, "3"}, "bool": {"true", "false", null},
			"text": words, "large": words, "view": words, "class": words,
			"list": {"[1.5]", null, "[2.5,3.5]"}, "pair": {"[1,2]", "[3,4]", "[5,6]"},
		}, name)
	}
}

func TestTruncationIsRefused(t *testing.T) {
	for _, name := range fixtures[:3] {
		data := fixture(t, name)
		for size := range data {
			_, err := arrowfile.Read(data[:size])
			require.Error(t, err, "%s cut to %d bytes", name, size)
		}
	}
}

func allocated() uint64 {
	var statistics runtime.MemStats
	runtime.ReadMemStats(&statistics)
	return statistics.TotalAlloc
}

func TestNoFalseSizeIsAllocated(t *testing.T) {
	for _, name := range fixtures {
		data := fixture(t, name)
		for at := 0; at+4 <= len(data); at += 4 {
			lying := slices.Clone(data)
			binary.LittleEndian.PutUint32(lying[at:], 1<<29)
			before := allocated()
			if table, err := arrowfile.Read(lying); err == nil {
				values(table)
			}
			require.Less(t, allocated()-before, uint64(1<<27), "%s at byte %d", name, at)
		}
	}
}

func stream(t *testing.T, kind arrow.DataType, rows string, options ...ipc.Option) []byte {
	column, _, err := array.FromJSON(memory.NewGoAllocator(), kind, strings.NewReader(rows))
	require.NoError(t, err)
	schema := arrow.NewSchema([]arrow.Field{{Name: "x", Type: kind}}, nil)
	var data bytes.Buffer
	writer := ipc.NewWriter(&data, append(options, ipc.WithSchema(schema))...)
	require.NoError(t, writer.Write(array.NewRecord(schema, []arrow.Array{column}, int64(column.Len()))))
	require.NoError(t, writer.Close())
	return data.Bytes()
}

func TestViewSharesOnlyPlainData(t *testing.T) {
	const rows = `["a", null, "longer than twelve bytes"]`
	classes := &arrow.DictionaryType{IndexType: arrow.PrimitiveTypes.Int8, ValueType: arrow.BinaryTypes.String}
	for _, kind := range []arrow.DataType{arrow.BinaryTypes.String, arrow.BinaryTypes.StringView, classes} {
		for first, options := range map[string][]ipc.Option{"L": nil, "l": {ipc.WithZstd()}} {
			data := stream(t, kind, rows, options...)
			table, err := arrowfile.View(data)
			require.NoError(t, err)
			require.Equal(t, options == nil, table.Shared)
			copy(data, bytes.ReplaceAll(data, []byte("long"), []byte("Long")))
			require.Equal(t, []string{"a", array.NullValueStr, first + "onger than twelve bytes"}, values(table)["x"])
		}
	}
}

func TestViewSharesSimpleLists(t *testing.T) {
	texts := arrow.BinaryTypes.String
	for _, c := range []struct {
		kind   arrow.DataType
		rows   string
		shared bool
	}{
		{arrow.ListOf(texts), `[["a", null], null, []]`, true},
		{arrow.LargeListOf(texts), `[[], ["b"]]`, true},
		{arrow.ListOf(arrow.ListOf(texts)), `[[["c"], []]]`, false},
	} {
		data := stream(t, c.kind, c.rows)
		want, err := arrowfile.Read(data)
		require.NoError(t, err)
		got, err := arrowfile.View(data)
		require.NoError(t, err)
		require.Equal(t, c.shared, got.Shared)
		require.Equal(t, values(want), values(got))
	}
}

func TestErrorsNameTheCause(t *testing.T) {
	zeros := stream(t, arrow.PrimitiveTypes.Int64, "[0"+strings.Repeat(",0", 999)+"]", ipc.WithZstd())
	declaring := func(size uint64) []byte {
		return bytes.Replace(zeros, binary.LittleEndian.AppendUint64(nil, 8000), binary.LittleEndian.AppendUint64(nil, size), 1)
	}
	texts := stream(t, arrow.BinaryTypes.String, `["abcde", "fg"]`)
	classes := fixture(t, "plain.arrows")
	schemaEnd := func(data []byte) uint32 { return 8 + binary.LittleEndian.Uint32(data[4:]) }
	for message, data := range map[string][]byte{
		"a dictionary is missing":            slices.Concat(classes[:schemaEnd(classes)], texts[schemaEnd(texts):]),
		"it is empty":                        nil,
		`it starts with "x,y\n"`:             []byte("x,y\n"),
		"after its end marker":               slices.Concat(zeros, zeros),
		"does not hold the 1000000000 bytes": declaring(1e9),
		"the limit for its size":             declaring(1 << 40),
		`column "x": offset 1 is 9`:          bytes.Replace(texts, []byte("\x05\x00\x00\x00\x07"), []byte("\x09\x00\x00\x00\x07"), 1),
		"run_end_encoded is not supported":   stream(t, arrow.RunEndEncodedOf(arrow.PrimitiveTypes.Int32, arrow.PrimitiveTypes.Int8), "[1,1]"),
	} {
		_, err := arrowfile.Read(data)
		require.ErrorContains(t, err, message)
	}
}

func FuzzRead(f *testing.F) {
	for _, name := range fixtures {
		f.Add(fixture(f, name))
	}
	f.Fuzz(func(_ *testing.T, data []byte) {
		if table, err := arrowfile.Read(data); err == nil {
			values(table)
		}
	})
}
