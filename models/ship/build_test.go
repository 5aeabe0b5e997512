package ship

import (
	"bytes"
	"encoding/csv"
	"flag"
	"go/format"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/train"
)

var everything = flag.Bool("everything", false, "build every model in both languages, and Go for every platform")

// execute returns what a command prints.
func execute(dir, input string, command ...string) (stdout, stderr string, err error) {
	var out, errs bytes.Buffer
	cmd := exec.Command(command[0], command[1:]...)
	cmd.Dir, cmd.Stdin, cmd.Stdout, cmd.Stderr = dir, strings.NewReader(input), &out, &errs
	err = cmd.Run()
	return out.String(), errs.String(), err
}

func succeed(t *testing.T, dir, input string, command ...string) (stdout, stderr string) {
	t.Helper()
	stdout, stderr, err := execute(dir, input, command...)
	require.NoError(t, err, "%v: %.3000s", command, stderr)
	return stdout, stderr
}

// inBothLanguages builds a run's program in an empty folder, and tests it. The Go
// compiler is slow, so it has its turn only if usual, or with -everything.
func inBothLanguages(t *testing.T, run *train.Run, o Options, usual bool, test func(t *testing.T, program string)) {
	if o.Main = true; testing.Short() {
		t.Skip("it runs compilers")
	}
	t.Run("c", func(t *testing.T) {
		if _, err := exec.LookPath("gcc"); err != nil {
			t.Skip("it needs gcc")
		}
		dir := t.TempDir()
		require.NoError(t, C(run, dir, o))
		sources, err := filepath.Glob(filepath.Join(dir, "*.c"))
		require.NoError(t, err)
		command := []string{"gcc", "-std=c99", "-pedantic", "-Wall", "-Wextra", "-Werror", "-o", "program.exe"}
		if *everything {
			command = append(command, "-O2")
		}
		succeed(t, dir, "", append(append(command, sources...), "-lm")...)
		test(t, filepath.Join(dir, "program.exe"))
	})
	if !usual && !*everything {
		return
	}
	t.Run("go", func(t *testing.T) {
		dir := t.TempDir()
		require.NoError(t, Go(run, dir, o))
		for name, text := range contents(t, dir) {
			if filepath.Ext(name) == ".go" {
				formatted, err := format.Source([]byte(text))
				require.NoError(t, err)
				require.True(t, string(formatted) == text, "%s is not formatted", name)
			}
		}
		succeed(t, dir, "", "go", "build", "-o", "program.exe")
		succeed(t, dir, "", "go", "vet")
		test(t, filepath.Join(dir, "program.exe"))
	})
}

func contents(t *testing.T, dir string) map[string]string {
	entries, err := os.ReadDir(dir)
	require.NoError(t, err)
	files := map[string]string{}
	for _, entry := range entries {
		text, err := os.ReadFile(filepath.Join(dir, entry.Name()))
		require.NoError(t, err)
		files[entry.Name()] = string(text)
	}
	return files
}

func fileOf(t *testing.T, name, content string) string {
	path := filepath.Join(t.TempDir(), name)
	require.NoError(t, os.WriteFile(path, []byte(content), 0o666))
	return path
}

// rowsOf drops the header.
func rowsOf(t *testing.T, printed string) [][]string {
	rows, err := csv.NewReader(strings.NewReader(printed)).ReadAll()
	require.NoError(t, err)
	return rows[1:]
}

// requireNumbers has a tolerance relative to the largest of them.
func requireNumbers(t *testing.T, want []float64, printed []string, tolerance float64) {
	t.Helper()
	got, largest := make([]float64, len(printed)), 0.0
	require.Len(t, got, len(want))
	for i, text := range printed {
		var err error
		got[i], err = strconv.ParseFloat(text, 64)
		require.NoError(t, err)
		largest = max(largest, math.Abs(want[i]))
	}
	require.InDeltaSlice(t, want, got, tolerance*largest)
}

func lossesIn(stderr string) []string { return strings.Fields(strings.ReplaceAll(stderr, "loss", "")) }
