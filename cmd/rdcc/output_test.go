//go:build unix

package main

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func readFile(t *testing.T, path string) string {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(content)
}

func TestNoCommandReplacesItsInputOrAStrangersFile(t *testing.T) {
	writeResumeFiles(t)
	lastJSON(t, "train net.rdc --data noise.csv --epochs 30 --class-weights balanced --out run")
	require.NoError(t, os.CopyFS("emptied", os.DirFS("run")))
	require.NoError(t, os.Remove("emptied/model.safetensors"))
	require.NoError(t, os.Mkdir("mine", 0o700))
	require.NoError(t, os.WriteFile("mine/report.html", []byte("<p>mine"), 0o600))
	require.NoError(t, os.WriteFile("in.npz", nil, 0o600))
	require.NoError(t, os.Link("noise.csv", "metrics.csv"))
	require.NoError(t, os.Link("net.rdc", "hard.svg"))
	require.NoError(t, os.Symlink("run/model.safetensors", "soft.svg"))

	for line, victim := range map[string]string{
		"train --steps 1 --data noise.csv --out .":                           "metrics.csv",
		"train --steps 1 --out .":                                            "metrics.csv",
		"train --steps 1 --out mine":                                         "mine/report.html",
		"train --steps 1 --data emptied/metrics.csv --out emptied":           "emptied/metrics.csv",
		"show net.rdc -o hard.svg":                                           "hard.svg",
		"show run -o soft.svg":                                               "soft.svg",
		"compile run --emit onnx -o run/../run/model.safetensors":            "run/model.safetensors",
		"compile run --emit program --entry step -o noise.csv":               "noise.csv",
		"compile run --emit diagram --weights soft.svg -o soft.svg":          "soft.svg",
		"run net.rdc --inputs in.npz --out ./in.npz":                         "in.npz",
		"run net.rdc --inputs absent.npz --cotangents in.npz --out ./in.npz": "in.npz",
	} {
		before := readFile(t, victim)
		code, _, stderr := rdcc(line)
		assert.NotZero(t, code, line)
		assert.Contains(t, stderr, "replace", line)
		assert.Equal(t, before, readFile(t, victim), line)
	}
	assert.NoFileExists(t, "model.safetensors")
	// The reports of an earlier run are rdcc's own.
	lastJSON(t, "train --steps 1 --out emptied")
}

func TestANamedOutputIsWrittenWholeOrNotAtAll(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.Mkdir("pictures", 0o700))
	require.NoError(t, os.Symlink("pictures/a.svg", "a.svg"))
	code, _, stderr := rdcc("show linear -o a.svg")
	require.Zero(t, code, stderr)
	before := readFile(t, "pictures/a.svg")

	output, err := child(t, "ulimit -f 2;", "show mlp -o a.svg").CombinedOutput()
	require.Error(t, err)
	assert.Contains(t, string(output), "file too large")
	assert.Equal(t, before, readFile(t, "a.svg"))
	left, err := os.ReadDir("pictures")
	require.NoError(t, err)
	assert.Len(t, left, 1)
}

func TestAMovedProjectResumes(t *testing.T) {
	writeResumeFiles(t)
	project, err := os.Getwd()
	require.NoError(t, err)
	lastJSON(t, "train net.rdc --data noise.csv --steps 1 --out first")
	line := fmt.Sprintf("train %[1]s/net.rdc --data %[1]s/noise.csv --test noise.csv --weights %[1]s/first/model.safetensors --class-weights balanced", project)
	want := lastJSON(t, line+" --steps 6")
	lastJSON(t, line+" --steps 3 --out runs/a")
	for _, name := range []string{"model.safetensors", "report.html"} {
		assert.NotContains(t, readFile(t, "runs/a/"+name), t.Name())
	}

	t.Chdir(t.TempDir())
	require.NoError(t, os.Rename(project, "moved"))
	require.NoError(t, os.Symlink(filepath.Join("moved", "runs", "a"), "latest"))
	got := lastJSON(t, "train moved/net.rdc --weights moved/first/model.safetensors --resume --steps 6 --out latest")
	assert.Equal(t, want["weights_sha256"], got["weights_sha256"])
	code, _, stderr := rdcc("compile moved/runs/a --emit program --entry step")
	assert.Zero(t, code, stderr)

	require.NoError(t, os.Rename("moved/runs/a", "alone"))
	_, _, stderr = rdcc("train --resume --out alone")
	assert.Contains(t, stderr, "say where it is with --data")
}

func TestAbsolutePathsOfVersion1AreUsedAsTheyAre(t *testing.T) {
	assert.Equal(t, "/data/a.csv", resolvedPath("runs/a", "/data/a.csv"))
	assert.Equal(t, "./mlp", storedPath("runs", "runs/mlp"))
	assert.Equal(t, "../../a.csv", storedPath("runs/a", "a.csv"))
}
