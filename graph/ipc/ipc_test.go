package ipc

import (
	"bytes"
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	arrowarray "github.com/apache/arrow/go/v15/arrow/array"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph"
)

// sample is what every file in testdata holds.
func sample() contents {
	return contents{
		source: []int32{0, 1}, target: []int32{4},
		graph: graph.Multigraph{
			WireLabels: []graph.Label{5, 5, 5, 5, 6}, OperationLabels: []graph.Label{8, 9},
			Inputs:  graph.Edges{Wire: []int32{0, 2, 3, 1}, Operation: []int32{0, 1, 1, 1}, Port: []int32{0, 0, 1, 2}},
			Outputs: graph.Edges{Wire: []int32{2, 3, 4}, Operation: []int32{0, 0, 1}, Port: []int32{0, 1, 0}},
		},
		keys: []string{"bytes", "names"}, values: []string{"\x00\xff", "Δ, fma"},
	}
}

func sampleFile(t testing.TB) File {
	c := sample()
	f, err := c.file(graph.New)
	require.NoError(t, err)
	return f
}

func encode(t require.TestingT, f File) []byte {
	var data bytes.Buffer
	require.NoError(t, Write(&data, f))
	return data.Bytes()
}

func requireSame(t require.TestingT, want, got File) {
	lists := func(d *graph.Diagram) [][]int32 {
		all := [][]int32{d.Source(), d.Target(), d.WireLabels(), d.OperationLabels()}
		for i := range d.Operations() {
			all = append(all, d.Inputs(i), d.Outputs(i))
		}
		return all
	}
	require.True(t, slices.EqualFunc(lists(want.Diagram), lists(got.Diagram), slices.Equal), "the diagrams differ")
	require.Equal(t, want.Metadata, got.Metadata)
}

func TestRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var b graph.Builder
		label := rapid.Int32Range(0, 1<<31-2)
		wires := rapid.SliceOfN(label, 1, 20).Draw(t, "wires")
		for _, wire := range wires {
			b.Wire(wire)
		}
		some := rapid.SliceOfN(rapid.Int32Range(0, int32(len(wires)-1)), 0, 4)
		for _, operation := range rapid.SliceOf(label).Draw(t, "operations") {
			b.Operation(operation, some.Draw(t, "inputs"), some.Draw(t, "outputs"))
		}
		d, err := b.Build(some.Draw(t, "source"), some.Draw(t, "target"))
		require.NoError(t, err)
		text := rapid.Map(rapid.SliceOf(rapid.Byte()), func(b []byte) string { return string(b) })
		want := File{d, rapid.MapOf(text, text).Draw(t, "metadata")}

		data := encode(t, want)
		got, err := Read(data)
		require.NoError(t, err)
		require.Equal(t, data, encode(t, got))
		clear(data)
		requireSame(t, want, got)
	})
}

func TestEmptyDiagramWithLargeMetadata(t *testing.T) {
	want := File{&graph.Diagram{}, map[string]string{"labels": strings.Repeat("x", 20<<20)}}
	got, err := Read(encode(t, want))
	require.NoError(t, err)
	requireSame(t, want, got)
}

// Every later version must open version1.arrow, so it is never written again.
// testdata/rewrite.py makes the other files from it.
func TestVersion1StaysReadable(t *testing.T) {
	for _, name := range []string{"version1.arrow", "pyarrow-lz4.arrow", "pyarrow-zstd-rows.arrows"} {
		path := filepath.Join("testdata", name)
		data, err := os.ReadFile(path)
		require.NoError(t, err)
		got, err := Read(data)
		require.NoError(t, err, name)
		requireSame(t, sampleFile(t), got)
		got, err = Open(path)
		require.NoError(t, err, name)
		requireSame(t, sampleFile(t), got)
	}
}

func TestDamageIsRefusedOrHarmless(t *testing.T) {
	want := sampleFile(t)
	data := encode(t, want)
	for i := range data {
		_, err := Read(data[:i])
		require.Error(t, err)
		damaged := slices.Clone(data)
		damaged[i] ^= 1 << (i % 7)
		for _, read := range []func([]byte) (File, error){Read, View} {
			if got, err := read(damaged); err == nil {
				requireSame(t, want, got)
			}
		}
	}
}

func requireRefused(t *testing.T, batch arrow.Record, message string) {
	t.Helper()
	var data bytes.Buffer
	require.NoError(t, writeBatch(&data, batch))
	_, err := Read(data.Bytes())
	require.ErrorContains(t, err, message)
	_, err = View(data.Bytes())
	require.ErrorContains(t, err, message)
}

func TestWrongContentsWithRightChecksum(t *testing.T) {
	for message, edit := range map[string]func(*contents){
		"not well formed":              func(c *contents) { c.target[0] = 5 },
		"two edges at input port 1":    func(c *contents) { c.graph.Inputs.Port[1] = 1 },
		"2 metadata keys but 1 values": func(c *contents) { c.values = c.values[:1] },
		`key "bytes" twice`:            func(c *contents) { c.keys[1] = "bytes" },
	} {
		c := sample()
		edit(&c)
		requireRefused(t, c.batch(), message)
	}
}

func TestWrongSchema(t *testing.T) {
	c := sample()
	batch := c.batch()
	with := func(metadata map[string]string, fields []arrow.Field) arrow.Record {
		header := arrow.MetadataFrom(metadata)
		return arrowarray.NewRecord(arrow.NewSchema(fields, &header), batch.Columns(), 1)
	}
	fields, current := batch.Schema().Fields(), map[string]string{versionKey: version}
	requireRefused(t, with(nil, fields), "not a diagram")
	requireRefused(t, with(map[string]string{versionKey: "2"}, fields), `format version "2"`)
	requireRefused(t, with(current, fields), "checksum does not match")
	fields[0].Name, fields[11].Name = fields[11].Name, fields[0].Name
	requireRefused(t, with(current, fields), "must be a list of int32")
	fields[11].Name = "other"
	requireRefused(t, with(current, fields), `0 columns named "source"`)
}

var errFull = errors.New("the disk is full")

type smallDisk int

func (free *smallDisk) Write(data []byte) (int, error) {
	if *free -= smallDisk(len(data)); *free < 0 {
		return 0, errFull
	}
	return len(data), nil
}

func TestWriteReportsFailure(t *testing.T) {
	f := sampleFile(t)
	for free := smallDisk(len(encode(t, f)) - 1); free >= 0; free -= 13 {
		disk := free
		require.ErrorIs(t, Write(&disk, f), errFull)
	}
	require.ErrorContains(t, Write(&bytes.Buffer{}, File{}), "no diagram")
	require.ErrorContains(t, Write(nil, f), "writer is nil")
}

func FuzzRead(f *testing.F) {
	f.Add(encode(f, sampleFile(f)))
	f.Fuzz(func(t *testing.T, data []byte) {
		if got, err := Read(data); err == nil {
			requireSame(t, sampleFile(t), got)
		}
	})
}
