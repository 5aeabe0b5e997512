package main

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/tools/txtar"
)

const sample = `
-- go.mod --
module example.test/sample
go 1.26
-- internal/hidden/hidden.go --
package hidden
type Error struct{ Line int }
func Unreached() {}
-- shapes/shapes.go --
package shapes
import ("io"; "example.test/sample/internal/hidden")
const Third, Whole, Letter = 1.0 / 3, 2.0, 'a'
type Error = hidden.Error
type Shape interface{ sealed() }
type base struct{ Name string }
type Box struct{ base; Width int; count int }
func (Box) sealed() {}
func (b *Box) Write(w io.Writer) {}
type List[T any] struct{ items []T }
func (l List[T]) At(i int) T { return l.items[i] }
func Sum[T int | float64](x ...T) (sum T) { return }
type Small interface{ uint8 | uint16 }
// end
`

func recordOf(t *testing.T, source, path string) record {
	files, err := txtar.FS(txtar.Parse([]byte(source)))
	require.NoError(t, err)
	root := t.TempDir()
	require.NoError(t, os.CopyFS(root, files))
	m, err := loadModule(root)
	require.NoError(t, err)
	return record{path, m.declarations(), m.compare}
}

func TestChangesToTheGoAPI(t *testing.T) {
	const private, unrecorded, breaking = "", "out of date", "incompatible"
	for _, c := range []struct{ from, to, verdict, message string }{
		{"count int", "total, more float64", private, ""},
		{"(sum T) { return }", "T { for range func(func() bool) {} { return x[0] }; return 0 }", private, ""},
		{"Unreached()", "Other(int)", private, ""},
		{"// end", "func New() {}", unrecorded, "New: added"},
		{"Width int", "Width, Height int", unrecorded, "Height: added"},
		{"// end", "-- more/more.go --\npackage more\nvar X int", unrecorded, "more: added"},
		{"func Sum", "func sum", breaking, "Sum: removed"},
		{"w io.Writer", "w io.WriteCloser", breaking, "Write: changed"},
		{"At(i int)", "At(i int32)", breaking, "At: changed"},
		{"int | float64", "int | int8 | float64", unrecorded, ""},
		{"int | float64", "int", breaking, "Sum: no longer accepts float64"},
		{"List[T any]", "List[T comparable]", breaking, "List"},
		{"uint8 | uint16", "uint8", breaking, "Small: no longer accepts uint16"},
		{"count int", "count []int", breaking, "comparable"},
		{"Name string", "Title string", breaking, "Name: removed"},
		{"Line int", "Line string", breaking, "Line: changed"},
		{"func (Box) sealed() {}", "", breaking, "no longer implements"},
		{"1.0 / 3", "1.0 / 4", breaking, "Third: value changed"},
		{"2.0", "2", breaking, "Whole: changed"},
		{"-- shapes/", "-- forms/", breaking, "shapes: removed"},
	} {
		t.Run(c.to, func(t *testing.T) {
			t.Parallel()
			path := filepath.Join(t.TempDir(), "go.txt")
			require.NoError(t, recordOf(t, sample, path).check(io.Discard, policy{update: true}))
			changed := recordOf(t, strings.Replace(sample, c.from, c.to, 1), path)

			var report strings.Builder
			if err := changed.check(&report, policy{}); c.verdict == private {
				assert.NoError(t, err)
			} else {
				assert.ErrorContains(t, err, c.verdict)
				assert.Contains(t, report.String(), c.message)
			}
			if err := changed.check(io.Discard, policy{update: true}); c.verdict == breaking {
				assert.ErrorContains(t, err, breaking)
				assert.NoError(t, changed.check(io.Discard, policy{update: true, incompatible: true}))
			}
			assert.NoError(t, changed.check(io.Discard, policy{}))
		})
	}
}

func TestChangesToTheCommandLine(t *testing.T) {
	commands, flags := readHelp(`Examples:
      --not a flag

Available Commands:
  step        Time a step

Flags:
  -h, --help         help
      --json         as --json says
  -o, --out FILE     where
`)
	assert.Equal(t, []string{"step"}, commands)
	assert.Equal(t, []string{"--json", "-o VALUE", "--out VALUE"}, flags)

	path := filepath.Join(t.TempDir(), "commands.txt")
	require.NoError(t, os.WriteFile(path, []byte("rdcc\nrdcc --json\n"), 0o600))
	check := func(current string) error { return record{path, current, compareCommands}.check(io.Discard, policy{}) }
	assert.NoError(t, check("rdcc\nrdcc --json\n"))
	assert.ErrorContains(t, check("rdcc\nrdcc --json\nrdcc zoo\n"), "out of date")
	assert.ErrorContains(t, check("rdcc\nrdcc --json VALUE\n"), "incompatible")
}
