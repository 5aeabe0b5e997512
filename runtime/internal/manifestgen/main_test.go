package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"
)

func TestTheManifestIsCurrent(t *testing.T) {
	if testing.Short() {
		t.Skip("-short runs in an emulator, which holds no other package's files")
	}
	files, err := generate(os.DirFS(runtimeFolder))
	require.NoError(t, err)
	for name, want := range files {
		saved, err := os.ReadFile(filepath.Join(runtimeFolder, name))
		require.NoError(t, err)
		// Git may check files out with Windows line endings.
		require.Equal(t, string(want), strings.ReplaceAll(string(saved), "\r\n", "\n"), "%s is stale: run go generate ./runtime/...", name)
	}
}

func TestImportsComeFirstAndOtherModulesNeedStandIns(t *testing.T) {
	source := fstest.MapFS{
		"internal/standalone/run.go": {Data: []byte("package standalone\nimport \"" + runtimePath + "internal/sum\"\n//rdcc:uses add\nfunc (*T[E]) run() {}")},
		"internal/sum/sum.go":        {Data: []byte("package sum\nimport \"example.com/blas\"")},
		"internal/sum/sum_amd64.s":   {},
		"internal/sum/sum_test.go":   {},
	}
	_, err := generate(source)
	require.ErrorContains(t, err, "internal/sum/sum.go imports example.com/blas")

	source["internal/sum/sum.go.txt"] = &fstest.MapFile{Data: []byte("package sum\n//rdcc:needs add f32\nvar table int")}
	files, err := generate(source)
	require.NoError(t, err)
	require.Equal(t, heading+`
package internal/sum
file sum.go sum.go.txt
needs table add f32
file sum_amd64.s

package internal/standalone
file run.go
uses T.run add
`, string(files["manifest.txt"]))
}
