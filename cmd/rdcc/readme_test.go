package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func repositoryFile(t *testing.T, name string) string {
	text, err := os.ReadFile(filepath.Join("..", "..", name))
	require.NoError(t, err)
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

// fenced joins a page's blocks of code in one language.
func fenced(t *testing.T, page, language string) (code string) {
	for _, block := range regexp.MustCompile("(?s)```"+language+"\n(.*?)```").FindAllStringSubmatch(page, -1) {
		code += block[1]
	}
	require.NotEmpty(t, code, language)
	return code
}

func TestTheCommandsOfTheREADMERun(t *testing.T) {
	readme := repositoryFile(t, "README.md")
	scripts := repositoryFile(t, ".ci/run") + repositoryFile(t, ".ci/check-install")
	t.Chdir(t.TempDir())
	require.NoError(t, os.WriteFile("net.rdc", []byte(fenced(t, readme, "rdc")), 0o600))
	petal := func(i int) string { return fmt.Sprintf("%d.%d,%d", 1+3*(i%2), i%7, i%5) }
	writeTable(t, "flowers.csv", "length,width,species", 80, func(i int) string { return petal(i) + []string{",daisy", ",rose"}[i%2] })
	writeTable(t, "new.csv", "length,width", 2, petal)

	for line := range strings.Lines(fenced(t, readme, "sh")) {
		line, _, _ = strings.Cut(line, "#")
		line, file, redirected := strings.Cut(strings.TrimSpace(line), " > ")
		arguments, isOurs := strings.CutPrefix(line, "rdcc ")
		if !isOurs {
			assert.Contains(t, scripts, line, "the checks must run what this test cannot")
			continue
		}
		code, stdout, stderr := rdcc(arguments)
		require.Zero(t, code, "%s: %s", line, stderr)
		if redirected {
			require.NoError(t, os.WriteFile(file, []byte(stdout), 0o600))
		}
	}

	for _, made := range []string{"runs/flowers/report.html", "flowers/flowers.h", "net.svg"} {
		assert.FileExists(t, made)
	}
	predicted, err := os.ReadFile("predictions.csv")
	require.NoError(t, err)
	assert.Regexp(t, `^prediction,.*\ndaisy,.*\nrose,.*\n$`, string(predicted))
}

func TestTheGoOfTheREADMEIsFromAnExample(t *testing.T) {
	example := repositoryFile(t, "models/train/example_test.go")
	for line := range strings.Lines(fenced(t, repositoryFile(t, "README.md"), "go")) {
		assert.Contains(t, example, line)
	}
}

func TestLinksInTheManualLeadSomewhere(t *testing.T) {
	pages, err := filepath.Glob("../../docs/*.md")
	require.NoError(t, err)
	for _, page := range append(pages, "../../README.md", "../../CONTRIBUTING.md") {
		text, err := os.ReadFile(page)
		require.NoError(t, err)
		for _, link := range regexp.MustCompile(`\]\(([\w./-]+\.\w+)[#)]`).FindAllStringSubmatch(string(text), -1) {
			assert.FileExists(t, filepath.Join(filepath.Dir(page), link[1]), page)
		}
	}
}
