package folder

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func writing(text string, failure error) func(io.Writer) error {
	return func(w io.Writer) error {
		_, err := io.WriteString(w, text)
		return errors.Join(err, failure)
	}
}

func TestAFailedWriteLeavesOnlyTheOldFile(t *testing.T) {
	dir, full := t.TempDir(), errors.New("no space left")
	require.NoError(t, os.WriteFile(filepath.Join(dir, ".file.tmp"), []byte("of a dead process"), 0o600))
	f, err := Hold(dir, "file")
	require.NoError(t, err)
	require.NoError(t, f.Replace(writing("old", nil)))
	assert.ErrorIs(t, f.Replace(writing("ne", full)), full)
	f.Close()

	content, err := os.ReadFile(filepath.Join(dir, "file"))
	require.NoError(t, err)
	assert.Equal(t, "old", string(content))
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	assert.Len(t, files, 1)
}

func TestAFolderIsHeldUntilClosed(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "a", "b")
	first, err := Hold(dir, "file")
	require.NoError(t, err)
	_, err = Hold(dir, "file")
	require.ErrorIs(t, err, ErrBusy)
	first.Close()
	second, err := Hold(dir, "file")
	require.NoError(t, err)
	second.Close()
}
