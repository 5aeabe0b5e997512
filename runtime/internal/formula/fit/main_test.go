package main

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestCoefficientsAreCurrent(t *testing.T) {
	if testing.Short() {
		t.Skip("-short runs in an emulator, which holds no other package's files")
	}
	want, err := generate()
	require.NoError(t, err)
	saved, err := os.ReadFile(filepath.Join("..", output))
	require.NoError(t, err)
	// Git may check files out with Windows line endings.
	saved = bytes.ReplaceAll(saved, []byte("\r\n"), []byte("\n"))
	require.Equal(t, string(want), string(saved), "run go generate ./runtime/...")
}
