package data_test

import (
	"bytes"
	"compress/gzip"
	"encoding/binary"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/data"
)

const (
	trainImages = "train-images-idx3-ubyte"
	trainLabels = "train-labels-idx1-ubyte"
	testImages  = "t10k-images-idx3-ubyte"
	testLabels  = "t10k-labels-idx1-ubyte"
)

func idx(shape []uint32, values ...byte) []byte {
	file := []byte{0, 0, 8, byte(len(shape))}
	for _, size := range shape {
		file = binary.BigEndian.AppendUint32(file, size)
	}
	return append(file, values...)
}

func gzipped(t *testing.T, content []byte) []byte {
	t.Helper()
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	_, err := w.Write(content)
	require.NoError(t, err)
	require.NoError(t, w.Close())
	return packed.Bytes()
}

// idxFolder writes a small data set with some files changed; nil removes one.
func idxFolder(t *testing.T, changes map[string][]byte) string {
	t.Helper()
	files := map[string][]byte{
		trainImages: idx([]uint32{4, 1, 2}, 0, 255, 51, 102, 0, 0, 255, 255),
		trainLabels: idx([]uint32{4}, 7, 3, 3, 7),
		testImages:  gzipped(t, idx([]uint32{1, 1, 2}, 255, 51)),
		testLabels:  gzipped(t, idx([]uint32{1}, 7)),
	}
	for name, content := range changes {
		files[name] = content
	}
	folder := t.TempDir()
	for name, content := range files {
		if content != nil {
			require.NoError(t, os.WriteFile(filepath.Join(folder, name), content, 0o600))
		}
	}
	return folder
}

func TestIDX(t *testing.T) {
	d, err := data.Load(idxFolder(t, nil), data.Options{Holdout: 0.5})
	require.NoError(t, err)
	assert.Equal(t, []int{4, 1, 1, 2}, []int(d.Train.X.Shape()))
	assert.Equal(t, []float32{0, 1, 0.2, 0.4, 0, 0, 1, 1}, d.Train.X.Data())
	assert.Equal(t, []int32{1, 0, 0, 1}, d.Train.Y.Data())
	assert.Equal(t, []string{"3", "7"}, d.Encoding.Classes)
	assert.Equal(t, []int32{1}, d.Test.Y.Data())

	unlabelled, err := d.Encoding.Read(idxFolder(t, map[string][]byte{testLabels: nil}))
	require.NoError(t, err)
	assert.Equal(t, []float32{1, 0.2}, unlabelled.X.Data())
	assert.Nil(t, unlabelled.Y)

	_, err = d.Encoding.Read("")
	assert.ErrorContains(t, err, "holds a table, but the training data was images")
}

func TestIDXWithoutATestPairIsSplit(t *testing.T) {
	d, err := data.Load(idxFolder(t, map[string][]byte{testImages: nil, testLabels: nil}), data.Options{Holdout: 0.5})
	require.NoError(t, err)
	assert.ElementsMatch(t, []int32{0, 1}, d.Test.Y.Data())
}

func TestBadIDXIsRefused(t *testing.T) {
	badChecksum := gzipped(t, idx([]uint32{1}, 7))
	badChecksum[len(badChecksum)-8]++
	for _, c := range []struct {
		file    string
		content []byte
		want    string
	}{
		{trainImages, nil, "no IDX images"},
		{trainLabels, nil, "no IDX labels"},
		{testLabels, nil, "no file of labels"},
		{"other-" + trainImages, []byte{0}, "keep one data set in a folder"},
		{trainImages, []byte{0, 0}, "header is incomplete"},
		{trainImages, []byte("<html>Not found</html>"), "not an IDX file"},
		{trainLabels, []byte{0, 0, 0x0d, 1, 0, 0, 0, 1}, "only unsigned bytes"},
		{trainLabels, idx([]uint32{1, 1}, 0), "has 2 axes; want 1"},
		{trainImages, idx([]uint32{4, 0, 2}), "empty array"},
		{trainImages, idx([]uint32{1 << 30, 1 << 31, 1 << 31}), "more than the limit"},
		{trainImages, gzipped(t, idx([]uint32{1000, 1000, 1000})), "more than the file holds"},
		{trainLabels, idx([]uint32{4}, 1, 2, 3), "more than the file holds"},
		{trainLabels, idx([]uint32{1}, 1, 2), "less than the file holds"},
		{trainLabels, idx([]uint32{2}, 1, 2), "2 labels for 4 images"},
		{testImages, idx([]uint32{1, 2, 1}, 0, 0), "has shape [1 2 1]"},
		{testLabels, badChecksum, "damaged"},
	} {
		folder := idxFolder(t, map[string][]byte{c.file: c.content})
		_, err := data.Load(folder, data.Options{})
		assert.ErrorContains(t, err, c.want)
		assert.ErrorContains(t, err, folder)
	}
}

func TestFashionMNIST(t *testing.T) {
	const folder = "/usr/share/datasets/fashion-mnist"
	if _, err := os.Stat(folder); err != nil || testing.Short() {
		t.Skip("needs Debian's dataset-fashion-mnist, and no -short")
	}
	d, err := data.Load(folder, data.Options{Holdout: 0.2})
	require.NoError(t, err)
	assert.Equal(t, []int{60000, 1, 28, 28}, []int(d.Train.X.Shape()))
	assert.Equal(t, 10000, d.Test.Rows())
	assert.Equal(t, []int32{9, 0, 0, 3, 0}, d.Train.Y.Int32s()[:5])

	var sum float64
	for _, pixel := range d.Train.X.Float32s() {
		sum += float64(pixel)
	}
	assert.InDelta(t, 0.2860, sum/float64(d.Train.X.Size()), 1e-4, "the well-known mean pixel")
}
