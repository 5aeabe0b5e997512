package data

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v15/arrow"
	arrowarray "github.com/apache/arrow/go/v15/arrow/array"
	"github.com/apache/arrow/go/v15/arrow/ipc"
	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data/internal/source"
	"github.com/rdcc/rdcc/models/data/npy"
)

func saveArray[T npy.Number](t *testing.T, path string, values []T, shape ...int) string {
	a, err := npy.New(values, shape...)
	require.NoError(t, err)
	var file bytes.Buffer
	require.NoError(t, npy.Write(&file, a))
	require.NoError(t, os.WriteFile(path, file.Bytes(), 0o600))
	return path
}

func gathered(t *testing.T, s Set, rows ...int) (batch Set) {
	require.NoError(t, s.Gather(rows, &batch))
	return batch
}

func TestArchiveHoldsBothPartsWithChannelsLast(t *testing.T) {
	d, err := Load("testdata/arrays/parts.npz", Options{Holdout: 0.2})
	require.NoError(t, err)
	assert.Equal(t, []string{"cat", "dog"}, d.Encoding.Classes)
	assert.Equal(t, []int{3, 5, 2}, d.Encoding.Shape)
	assert.Equal(t, []int{4, 2}, []int{d.Train.Rows(), d.Test.Rows()})
	x := gathered(t, d.Test, 1).X.Float32s()
	assert.Equal(t, []float32{30. / 255, 33. / 255, 31. / 255}, []float32{x[0], x[1], x[10]})
}

func TestFolderOfArrays(t *testing.T) {
	folder := t.TempDir()
	x := saveArray(t, folder+"/X.npy", []float64{1, 2, 3, 400}, 2, 2)
	saveArray(t, folder+"/y.npy", []float32{0, 1, 1, 0}, 2, 2)
	d, err := Load(folder, Options{})
	require.NoError(t, err)
	assert.Equal(t, []int32{1, 0}, gathered(t, d.Train, 0, 1).Y.Data())
	inputs, err := d.Encoding.ReadInputs(x)
	require.NoError(t, err)
	assert.Equal(t, []float32{3, 400}, gathered(t, inputs, 1).X.Data())

	saveArray(t, folder+"/y.npy", []int64{0, 1, 1}, 3)
	_, err = Load(folder, Options{})
	assert.ErrorContains(t, err, `array "y": has shape [3], but there are 2 examples`)
	saveArray(t, x, []float32{1, 2, float32(math.NaN()), 4}, 2, 2)
	_, err = Load(folder, Options{})
	assert.ErrorContains(t, err, "the value at [1, 0] is NaN")
}

func TestLoneMatrixIsATable(t *testing.T) {
	folder := t.TempDir()
	d, err := Load(saveArray(t, folder+"/table.npy", []float32{0.5, 0, 0.5, 0, 2.5, 1, 2.5, 1}, 4, 2), Options{})
	require.NoError(t, err)
	assert.Equal(t, []string{"0", "1"}, d.Encoding.Classes)
	inputs, err := d.Encoding.ReadInputs(saveArray(t, folder+"/new.npy", []float64{0.5, 3.5}, 2, 1))
	require.NoError(t, err)
	assert.Equal(t, []float32{-1, 2}, gathered(t, inputs, 0, 1).X.Data())
}

func TestEmptyArraysHaveNoRows(t *testing.T) {
	for _, shape := range [][]int{{0, 3}, {0, 8, 8}} {
		_, err := Load(saveArray(t, t.TempDir()+"/x.npy", []float32{}, shape...), Options{})
		assert.ErrorIs(t, err, ErrNoRows)
	}
}

func TestFolderOfImages(t *testing.T) {
	folder := t.TempDir()
	for path, name := range map[string]string{
		"train/a/1.png": "L.png", "train/b/1.PNG": "RGB.png", "train/b/more/2.jpg": "sideways.jpg", "train/a/.DS_Store": "L.png",
		"test/b/1.png": "large.png", "val/b/1.png": "L.png",
	} {
		contents, err := os.ReadFile("testdata/arrays/pictures/" + name)
		require.NoError(t, err)
		require.NoError(t, os.MkdirAll(filepath.Dir(filepath.Join(folder, path)), 0o700))
		require.NoError(t, os.WriteFile(filepath.Join(folder, path), contents, 0o600))
	}
	d, err := Load(folder, Options{Holdout: 0.2})
	require.NoError(t, err)
	assert.Equal(t, []string{"a", "b"}, d.Encoding.Classes)
	assert.Equal(t, []int32{0, 1, 1}, gathered(t, d.Train, 0, 1, 2).Y.Data())
	assert.Equal(t, gathered(t, d.Train, 0).X.Data(), gathered(t, d.Test, 0).X.Data())
	for _, note := range []string{".DS_Store", `"val"`, "Resized 1 of 1 images to 16×8"} {
		assert.Contains(t, strings.Join(d.Notes, "\n"), note)
	}
	for path, rows := range map[string]int{"testdata/arrays/pictures": 9, "testdata/arrays/pictures/large.png": 1} {
		inputs, err := d.Encoding.ReadInputs(path)
		require.NoError(t, err)
		assert.Equal(t, rows, inputs.Rows())
	}
}

func TestLargeFilesAreNotCopied(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a mapped file cannot be removed")
	}
	const rows, width = 1 << 15, 256
	folder, x, y := t.TempDir(), make([]float32, rows*width), make([]float32, rows)
	for i := range x {
		x[i], y[i%rows] = float32(i%1001)/7, float32(i%2)
	}
	saveArray(t, folder+"/x.npy", x, rows, width)
	saveArray(t, folder+"/y.npy", y, rows)

	var fields []arrow.Field
	var columns []arrow.Array
	for i := range width {
		values := memory.NewBufferBytes(arrow.Float32Traits.CastToBytes(x[i*rows:][:rows]))
		fields = append(fields, arrow.Field{Name: fmt.Sprint("x", i), Type: arrow.PrimitiveTypes.Float32})
		columns = append(columns, arrowarray.MakeFromData(arrowarray.NewData(fields[i].Type, rows, []*memory.Buffer{nil, values}, nil, 0, 0)))
	}
	var file bytes.Buffer
	schema := arrow.NewSchema(fields, nil)
	writer := ipc.NewWriter(&file, ipc.WithSchema(schema))
	require.NoError(t, writer.Write(arrowarray.NewRecord(schema, columns, rows)))
	require.NoError(t, writer.Close())
	require.NoError(t, os.WriteFile(folder+"/x.arrows", file.Bytes(), 0o600))

	for _, path := range []string{folder, folder + "/x.npy", folder + "/x.arrows"} {
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		table, err := source.Read(path, source.Options{})
		runtime.ReadMemStats(&after)
		require.NoError(t, err)
		assert.True(t, table.Mapped)
		assert.Equal(t, rows, table.Rows)
		assert.Less(t, after.TotalAlloc-before.TotalAlloc, uint64(4*len(x)/10), path)
	}
}
