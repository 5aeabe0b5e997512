package ship

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestGeneratingAgainKeepsTheUsersFiles(t *testing.T) {
	own := fileOf(t, "own.go", "package garden\n")
	dir, run := filepath.Dir(own), untrained(t, "linear")
	require.NoError(t, os.WriteFile(filepath.Join(dir, "go.mod"), []byte("module mine\n"), 0o666))
	require.NoError(t, Go(run, dir, Options{}))
	first := contents(t, dir)
	assert.Equal(t, "module mine\n", first["go.mod"])
	assert.Contains(t, first["model.go"], "\npackage garden\n")

	require.NoError(t, Go(untrained(t, "cnn"), dir, Options{}))
	assert.Greater(t, len(contents(t, dir)), len(first), "the kernels of convolutions")
	require.NoError(t, Go(run, dir, Options{}))
	assert.True(t, assert.ObjectsAreEqual(first, contents(t, dir)), "the same bytes, and nothing left over")

	assert.ErrorContains(t, Go(run, dir, Options{Main: true}), "holds the package garden")
	first["weights.bin"] = "mine"
	require.NoError(t, os.WriteFile(filepath.Join(dir, "weights.bin"), []byte("mine"), 0o666))
	assert.ErrorContains(t, Go(run, dir, Options{Entry: Step}), "did not write")
	assert.True(t, assert.ObjectsAreEqual(first, contents(t, dir)), "a refusal changes nothing")
}

func TestModelsInCShareAFolder(t *testing.T) {
	dir, run := t.TempDir(), untrained(t, "linear")
	for _, o := range []Options{{Name: "one", Main: true}, {Name: "two"}, {Name: "one"}} {
		require.NoError(t, C(run, dir, o))
	}
	assert.Len(t, contents(t, dir), 4)
}

func TestARefusalLeavesNoFolder(t *testing.T) {
	dir, run := filepath.Join(t.TempDir(), "net"), untrained(t, "linear")
	for _, o := range []Options{{Name: "a;b"}, {Name: "../up"}, {Entry: "all"}, {Batch: -1}} {
		assert.Error(t, Go(run, dir, o), "%+v", o)
		assert.Error(t, C(run, dir, o), "%+v", o)
	}
	assert.Error(t, Go(run, dir, Options{Name: "func"}))
	assert.Error(t, C(run, dir, Options{Name: "math"}))
	assert.Error(t, C(nil, dir, Options{}))
	assert.NoDirExists(t, dir)
}
