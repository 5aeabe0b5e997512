package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestGeneratedFilesAreCurrent(t *testing.T) {
	if testing.Short() {
		t.Skip("-short runs in an emulator, which holds no other package's files")
	}
	files := generate()
	require.NotEmpty(t, files)
	for _, f := range files {
		saved, err := os.ReadFile(filepath.Join("..", f.path))
		require.NoError(t, err)
		// Git may check files out with Windows line endings.
		saved = bytes.ReplaceAll(saved, []byte("\r\n"), []byte("\n"))
		require.True(t, bytes.Equal(saved, f.Bytes()), "%s is stale: run go generate ./runtime/...", f.path)
	}
}
