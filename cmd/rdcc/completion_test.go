package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCompletion(t *testing.T) {
	t.Chdir(t.TempDir())
	require.NoError(t, os.MkdirAll(filepath.Join("runs", "first"), 0o777))
	for _, name := range []string{"runs/first/model.safetensors", "runs/notes.txt", "ml.rdc", "ml.csv"} {
		require.NoError(t, os.WriteFile(name, nil, 0o600))
	}
	for line, want := range map[string]string{
		"train ml": "mlp ml.rdc :4", "show runs/": "runs/first :4", "eval ru": "runs" + string(filepath.Separator) + " :6", "predict ml": ":4",
		"eval runs/first ru": ":4", "train --task c": "classification regression :4", "compile mlp --entry p": "predict grad step :4",
	} {
		_, stdout, _ := rdcc("__complete " + line)
		assert.Equal(t, want, strings.Join(strings.Fields(stdout), " "), line)
	}
}

func TestEveryCommandsHelpHasExamples(t *testing.T) {
	_, help, _ := rdcc("--help")
	_, list, found := strings.Cut(help, "Available Commands:\n")
	require.True(t, found)
	list, _, _ = strings.Cut(list, "\n\n")
	for line := range strings.Lines(list) {
		if name := strings.Fields(line)[0]; name != "help" {
			_, help, _ := rdcc(name + " --help")
			assert.Regexp(t, "Examples:\n.*rdcc "+name, help)
		}
	}
}
