//go:build unix

package mapped

import (
	"bytes"
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func TestAMappingOutlivesItsOtherUsers(t *testing.T) {
	path, contents := t.TempDir()+"/large", bytes.Repeat([]byte("abc"), smallFile)
	require.NoError(t, os.WriteFile(path, contents, 0o600))
	first, err := Open(path)
	require.NoError(t, err)
	second, err := Open(path)
	require.NoError(t, err)
	require.Len(t, mappings, 1)
	first.Release()
	require.NoError(t, os.Remove(path))

	// Dropping pages must change neither a mapping nor ordinary memory.
	for _, data := range [][]byte{second.Bytes, contents} {
		for offset, block := range Blocks(data[1:]) {
			require.Equal(t, "bca"[offset%3], block[0])
		}
		require.Equal(t, smallFile, bytes.Count(data, []byte("abc")))
	}
	second.Release()
	require.Empty(t, mappings)
}

func TestAChangedFileIsAnError(t *testing.T) {
	for name, c := range map[string]struct {
		change  func(path string) error
		noticed bool
	}{
		"truncated":   {func(path string) error { return os.Truncate(path, 10) }, true},
		"overwritten": {func(path string) error { return os.WriteFile(path, make([]byte, 2*smallFile), 0o600) }, true},
		"renamed":     {func(path string) error { return os.Rename(path, path+"2") }, false},
		"removed":     {os.Remove, false},
	} {
		path := t.TempDir() + "/large"
		require.NoError(t, os.WriteFile(path, bytes.Repeat([]byte("ab"), smallFile), 0o600))
		require.NoError(t, os.Chtimes(path, time.Time{}, time.Unix(1e9, 0)))
		f, err := Open(path)
		require.NoError(t, err)
		var count int
		read := func() {
			err = Files{f}.Read(func() error {
				count = bytes.Count(f.Bytes, []byte("a"))
				return nil
			})
		}
		require.Zero(t, testing.AllocsPerRun(2, read))
		require.NoError(t, c.change(path))
		read()
		if c.noticed {
			require.ErrorContains(t, err, path+" was changed", name)
		} else {
			require.NoError(t, err, name)
			require.Equal(t, smallFile, count)
		}
		f.Release()
	}
	require.PanicsWithValue(t, "a bug", func() { _ = Files{}.Read(func() error { panic("a bug") }) })
}
