package ipc

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/graphtest"
)

func requireViewOf(t *testing.T, data []byte, d *graph.Diagram) {
	t.Helper()
	views := graphtest.Views(d)
	require.Len(t, views, 6)
	for i, view := range views {
		require.True(t, graphtest.LiesIn(view, data), "table %d is a copy", i)
	}
}

func TestViewLeavesTheTablesOfVersion1InPlace(t *testing.T) {
	data, err := os.ReadFile(filepath.Join("testdata", "version1.arrow"))
	require.NoError(t, err)
	got, err := View(data)
	require.NoError(t, err)
	requireSame(t, sampleFile(t), got)
	requireViewOf(t, data, got.Diagram)
}

func TestViewSortsEdgesWithoutWritingToTheData(t *testing.T) {
	c := sample()
	edges := c.graph.Inputs
	for _, column := range [][]int32{edges.Wire, edges.Operation, edges.Port} {
		slices.Reverse(column)
	}
	var data bytes.Buffer
	require.NoError(t, writeBatch(&data, c.batch()))
	before := slices.Clone(data.Bytes())
	got, err := View(data.Bytes())
	require.NoError(t, err)
	requireSame(t, sampleFile(t), got)
	require.Equal(t, before, data.Bytes())
}

func TestOpenMapsALargeFileOnce(t *testing.T) {
	want := sampleFile(t)
	var err error
	want.Diagram, err = graph.Tensor(slices.Repeat([]*graph.Diagram{want.Diagram}, 2000)...)
	require.NoError(t, err)
	data := encode(t, want)
	path := filepath.Join(t.TempDir(), "diagram.arrow")
	require.NoError(t, os.WriteFile(path, data, 0o600))

	before := len(mappings.all)
	for range 2 {
		got, err := Open(path)
		require.NoError(t, err)
		requireSame(t, want, got)
		if canMap {
			require.Len(t, mappings.all, before+1)
			requireViewOf(t, mappings.all[before].data, got.Diagram)
		}
	}

	// A file that is refused leaves no mapping behind.
	before = len(mappings.all)
	data[len(data)/2]++
	path = filepath.Join(t.TempDir(), "damaged.arrow")
	require.NoError(t, os.WriteFile(path, data, 0o600))
	_, err = Open(path)
	require.ErrorContains(t, err, "damaged.arrow: the diagram file is damaged")
	require.Len(t, mappings.all, before)
}

func TestOpenReportsWhatIsNoFile(t *testing.T) {
	_, err := Open(filepath.Join(t.TempDir(), "missing"))
	require.ErrorIs(t, err, os.ErrNotExist)
	_, err = Open(t.TempDir())
	require.Error(t, err)
}
