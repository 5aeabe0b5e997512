//go:build unix

package mapped

import (
	"bytes"
	"os"
	"testing"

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
