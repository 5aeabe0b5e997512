package onnx

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
)

func TestExternalDataMayBeLinkedIntoTheFolderOfALinkedModel(t *testing.T) {
	root := t.TempDir()
	at := func(name string) string { return filepath.Join(root, name) }
	w := floatTensor("w", nil, 2)
	w.Location, w.External = 1, []proto.KeyValue{{Key: "location", Value: "data"}}
	for _, folder := range []string{"blobs", "snapshot", "stray", "other"} {
		require.NoError(t, os.Mkdir(at(folder), 0o700))
	}
	require.NoError(t, os.WriteFile(at("blobs/1"), small([]proto.Tensor{w}, "Add x w y"), 0o600))
	require.NoError(t, os.WriteFile(at("blobs/2"), make([]byte, 8), 0o600))
	require.NoError(t, os.WriteFile(at("other/2"), make([]byte, 8), 0o600))
	for link, target := range map[string]string{
		"snapshot/m.onnx": "../blobs/1", "snapshot/data": "../blobs/2",
		"stray/m.onnx": "../blobs/1", "stray/data": "../other/2",
	} {
		if err := os.Symlink(target, at(link)); err != nil {
			t.Skip("this system makes no links:", err)
		}
	}
	m, err := Load(at("snapshot/m.onnx"))
	require.NoError(t, err)
	assert.Equal(t, []string{at("snapshot/m.onnx"), realPath(at("blobs/2"))}, m.Files())

	_, err = Load(at("stray/m.onnx"))
	assert.ErrorContains(t, err, "within the model's folder")
}
