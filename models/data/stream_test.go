package data

import (
	"bytes"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/parquet"
	"github.com/apache/arrow/go/v15/parquet/file"
	"github.com/apache/arrow/go/v15/parquet/metadata"
	"github.com/apache/arrow/go/v15/parquet/schema"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func streamEncoding(t *testing.T) *Encoding {
	d, err := Load(tableOf(t, "n,c,when,y", 60, func(row int) string {
		return fmt.Sprintf("%d.5,%c,%s,%d.5", row, 'a'+row%3, monthly("2006-01-02")(row), row)
	}), Options{})
	require.NoError(t, err)
	return d.Encoding
}

// joinBatches returns the inputs, the skipped rows and the notes of a stream as one set has them.
func joinBatches(t *testing.T, e *Encoding, path string) (x []float32, skipped []int, notes []string, batches int) {
	rows := 0
	for batch, err := range e.StreamInputs(path) {
		require.NoError(t, err)
		x = append(x, batch.X.Float32s()...)
		for _, row := range batch.Skipped {
			skipped = append(skipped, rows+row)
		}
		notes = append(notes, batch.Notes...)
		rows += batch.Rows()
		batches++
	}
	return x, skipped, notes, batches
}

func TestAStreamIsTheWholeFileInBatches(t *testing.T) {
	const rows = 40_000
	e := streamEncoding(t)
	repeated := func(row string) string { return strings.Repeat(row, rows) }
	for name, text := range map[string]string{
		"gaps and blank lines":     "n,c,when\n" + repeated(",new,2016-01-01\n\n") + "1e6,a,NA\n\n",
		"a late decimal mark":      "n;c;when\n" + repeated("1.234;a;2016-01-01\n") + "2,5;b;2016-01-01\n",
		"a late order of dates":    "n,c,when\n" + repeated("1,a,01/02/2016\n") + "2,b,25/02/2016\n",
		"a late backslash":         "n,c,when\n" + repeated("1,a,2016-01-01\n") + `2,"\"b\"",2016-01-01` + "\n",
		"totals and empty columns": ",n,c,when,\n" + repeated(",1,a,2016-01-01,\n") + ",Total,,,\n",
		"a late key":               repeated(`{"n":1,"when":"2016-01-01"}`+"\n") + `{"c":"b"}` + "\n",
	} {
		t.Run(name, func(t *testing.T) {
			path := fileOf(t, "new.csv", text)
			want, err := e.ReadInputs(path)
			require.NoError(t, err)
			x, skipped, notes, batches := joinBatches(t, e, path)
			assert.Greater(t, batches, 1)
			assert.True(t, slices.Equal(want.X.Float32s(), x))
			assert.True(t, slices.Equal(want.Skipped, skipped))
			assert.Equal(t, want.Notes, notes)
		})
	}

	var errs []error
	for _, err := range e.StreamInputs(fileOf(t, "bad.csv", "n,c,when\n"+repeated("1,a,2016-01-01\n")+"x,a,2016-01-01\n")) {
		errs = append(errs, err)
	}
	require.Len(t, errs, 1, "no batch comes before the error")
	assert.ErrorContains(t, errs[0], `row 40002, column "n"`)
}

func TestAStreamKeepsNoRows(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // Each processor has blocks in hand.
	e := streamEncoding(t)
	path := fileOf(t, "new.csv", "n,c,when\n"+strings.Repeat("1.5,a,2016-01-01\n", 600_000))
	var live []int64
	for _, err := range e.StreamInputs(path) {
		require.NoError(t, err)
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		live = append(live, int64(stats.HeapAlloc))
		if len(live) == 20 {
			break
		}
	}
	require.Len(t, live, 20)
	assert.Less(t, live[19]-live[2], int64(1<<20))
}

func TestParquetIsStreamedByRowGroups(t *testing.T) {
	const groups, groupRows = 3, streamCells
	node := schema.MustGroup(schema.NewGroupNode("table", parquet.Repetitions.Required,
		schema.FieldList{schema.NewFloat64Node("n", parquet.Repetitions.Required, -1)}, -1))
	var contents bytes.Buffer
	properties := metadata.NewKeyValueMetadata()
	require.NoError(t, properties.Append("pandas",
		fmt.Sprintf(`{"index_columns":[{"kind":"range","name":"at","start":0,"stop":%d,"step":1}]}`, groups*groupRows)))
	w := file.NewParquetWriter(&contents, node, file.WithWriteMetadata(properties))
	for group := range groups {
		rows := w.AppendRowGroup()
		column, err := rows.NextColumn()
		require.NoError(t, err)
		values := make([]float64, groupRows)
		values[4] = float64(group * group * 30)
		_, err = column.(*file.Float64ColumnChunkWriter).WriteBatch(values, nil, nil)
		require.NoError(t, errors.Join(err, column.Close(), rows.Close()))
	}
	require.NoError(t, w.Close())
	path := fileOf(t, "new.parquet", contents.String())

	e := &Encoding{Version: 1, Shape: []int{2}, Columns: []Column{{Name: "at", Scale: 1e6}, {Name: "n", Scale: 10}}}
	want, err := e.ReadInputs(path)
	require.NoError(t, err)
	x, _, notes, batches := joinBatches(t, e, path)
	assert.Equal(t, groups, batches)
	assert.True(t, slices.Equal(want.X.Float32s(), x))
	assert.Contains(t, notesOf(notes), fmt.Sprintf(`row %d, column "n": "120" is far`, 2*groupRows+5))
}
