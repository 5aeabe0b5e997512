package main

import (
	"encoding/xml"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func shown(t *testing.T, line, path string) string {
	t.Helper()
	code, stdout, stderr := rdcc("show " + line + " -o " + path)
	require.Zero(t, code, stderr)
	assert.Empty(t, stdout)
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	return string(file)
}

func TestShowDrawsEveryStageInEveryFormat(t *testing.T) {
	t.Chdir(t.TempDir())
	for stage, want := range map[string]string{"model": "relu", "optic": "cotangent.y", "gradient": "grad.1.weight", "program": "optimizer.step"} {
		for _, path := range []string{"p.svg", "p.HTML", "p.dot"} {
			file := shown(t, "mlp --batch 7 --stage "+stage, path)
			assert.Contains(t, file, want)
			assert.Contains(t, file, "f32[7,256]")
			if path == "p.dot" {
				assert.Regexp(t, "^digraph", file)
			} else {
				assert.NoError(t, xml.Unmarshal([]byte(file), new(struct{})))
			}
		}
	}
	assert.Contains(t, shown(t, "mlp --stage optic", "p.dot"), "dir=back")
	assert.NotContains(t, shown(t, "mlp --stage gradient", "p.dot"), "dir=back")
}

func TestShowDrawsATrainedRegression(t *testing.T) {
	t.Chdir(t.TempDir())
	writeTable(t, "t.csv", "a,b,y", 50, func(i int) string { return fmt.Sprintf("%d,%d,%d.5", i%11, i%7, i) })
	lastJSON(t, "train --data t.csv --steps 1 --out run")
	assert.Contains(t, shown(t, "run", "p.svg"), "f32[64,2]")
	assert.Contains(t, shown(t, "run --stage program", "p.svg"), ">loss<")
}

func TestShowSaysWhenItFolds(t *testing.T) {
	t.Chdir(t.TempDir())
	code, _, stderr := rdcc("show mlp --max-operations 10 -o p.svg")
	assert.Zero(t, code)
	assert.Contains(t, stderr, "operations are folded")
}

func TestShowNamesWhatIsWrong(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct {
		line, message string
		code          int
	}{
		{"mlp", "-o must name a file", 2},
		{"mlp -o p.png", ".svg, .dot or .html", 2},
		{"mlp --stage lens -o p.svg", `must be model, optic, gradient or program, not "lens"`, 2},
		{"nothing -o p.svg", `"nothing"`, 2},
		{"mlp -o missing/p.svg", "missing/p.svg", 1},
	} {
		code, _, stderr := rdcc("show " + c.line)
		assert.Equal(t, c.code, code, c.line)
		assert.Contains(t, stderr, c.message)
	}
	assert.NoFileExists(t, "p.svg")
}

var redraw = flag.Bool("redraw", false, "redraw the pictures of docs/architecture.md")

func TestThePicturesOfTheArchitectureAreCurrent(t *testing.T) {
	const folder = "../../docs/architecture/"
	read := func(path string) string {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		return strings.ReplaceAll(string(text), "\r\n", "\n")
	}
	for _, stage := range showStages {
		want := shown(t, folder+"small.rdc --batch 8 --stage "+stage, filepath.Join(t.TempDir(), "new.svg"))
		if *redraw {
			require.NoError(t, os.WriteFile(folder+stage+".svg", []byte(want), 0o666))
		}
		assert.True(t, want == read(folder+stage+".svg"), "%s.svg is stale: run this test with -redraw", stage)
	}
	_, listing, _ := rdcc("compile " + folder + "small.rdc --batch 8 --emit program")
	assert.Contains(t, read("../../docs/architecture.md"), "```text\n"+listing+"```")
}
