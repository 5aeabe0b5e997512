package examples_test

import (
	"go/doc"
	"go/parser"
	"go/token"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEverySnippetOfTheGuideRuns(t *testing.T) {
	guide, err := os.ReadFile("../../docs/guide.md")
	require.NoError(t, err)
	blocks := regexp.MustCompile("(?s)```go\r?\n(.*?)```").FindAllStringSubmatch(string(guide), -1)
	require.NotEmpty(t, blocks)
	sources := runningExamples(t)
	for _, block := range blocks {
		found := slices.ContainsFunc(sources, func(source string) bool { return strings.Contains(source, words(block[1])) })
		assert.True(t, found, "no example with an output has this snippet:\n%s", block[1])
	}
}

// runningExamples returns the source of each example that go test runs.
func runningExamples(t *testing.T) (sources []string) {
	paths, err := filepath.Glob("*_test.go")
	require.NoError(t, err)
	for _, path := range paths {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		positions := token.NewFileSet()
		file, err := parser.ParseFile(positions, path, text, parser.ParseComments)
		require.NoError(t, err)
		for _, example := range doc.Examples(file) {
			if example.Output != "" {
				start, end := positions.Position(example.Code.Pos()), positions.Position(example.Code.End())
				sources = append(sources, words(string(text[start.Offset:end.Offset])))
			}
		}
	}
	return sources
}

// words ignores indentation and line breaks.
func words(code string) string { return " " + strings.Join(strings.Fields(code), " ") + " " }
