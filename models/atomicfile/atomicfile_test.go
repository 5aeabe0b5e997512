//go:build unix

package atomicfile

import (
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func contents(t *testing.T) map[string]string {
	entries, err := os.ReadDir(".")
	require.NoError(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		content, err := os.ReadFile(entry.Name())
		require.NoError(t, err)
		files[entry.Name()] = string(content)
	}
	return files
}

func TestOneFailureChangesNoFile(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("a", []byte("old"), 0o600))
	err := WriteAll(map[string][]byte{"a": []byte("new"), "b": nil, "missing/c": nil})
	assert.EqualError(t, err, "cannot write missing/c: no such file or directory")
	assert.Equal(t, map[string]string{"a": "old"}, contents(t))
}

func TestOnlyTheNameIsReplaced(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("original", []byte("old"), 0o600))
	require.NoError(t, os.Link("original", "hard"))
	require.NoError(t, os.Symlink("original", "soft"))
	long := strings.Repeat("n", 250)
	require.NoError(t, WriteAll(map[string][]byte{"hard": []byte("1"), "soft": []byte("2"), long: []byte("3")}))
	assert.Equal(t, map[string]string{"original": "old", "hard": "1", "soft": "2", long: "3"}, contents(t))
	info, err := os.Stat("hard")
	require.NoError(t, err)
	assert.Equal(t, fs.FileMode(0o600), info.Mode())
}

func TestOnlyDraftsAreRemoved(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, name := range []string{draftName("a.csv"), ".a.csv.tmp", ".a.csv.mine.tmp", "a.csv"} {
		require.NoError(t, os.WriteFile(name, nil, 0o600))
	}
	RemoveDrafts("a.csv")
	assert.Equal(t, map[string]string{".a.csv.mine.tmp": "", "a.csv": ""}, contents(t))
}
