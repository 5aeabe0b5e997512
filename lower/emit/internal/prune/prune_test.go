package prune

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const library = `package p

import (
	"fmt"
	"math"
)

func init() {
	register(fastExp)
	register(fastAdd)
}

func register(func()) {}
func fastExp()
func fastAdd()

type loop struct{}
type pool struct{}

func (loop) String() string { return fmt.Sprint("loop") }

// unused is never called.
func (loop) unused() {}

func run(step any) {
	switch s := step.(type) {
	case loop:
		_ = s
	case pool:
		slide()
	}
}

func slide() { _ = math.Pi }
`

const routines = `#include "textflag.h"

TEXT ·fastExp(SB), NOSPLIT, $0-0
	MOVQ coefficients<>(SB), AX
	RET

TEXT ·fastAdd(SB), NOSPLIT, $0-0
	RET

DATA coefficients<>+0(SB)/8, $1
GLOBL coefficients<>(SB), RODATA, $8
`

func pruned(t *testing.T, call string, features ...string) map[string][]byte {
	hints := Hints{
		Needs:    map[string][]string{"fastExp": {"exp", "f32"}, "fastAdd": {"add"}},
		Uses:     map[string][]string{"slide": {"add"}},
		Dispatch: map[string]bool{"run": true},
	}
	files, err := Files(
		map[string][]byte{"p.go": []byte(library), "p.s": []byte(routines), "other.go": []byte("package p\n\nconst other = 1\n")},
		map[string][]byte{"root.go": []byte("package p\nfunc Root() {" + call + "}")}, features, hints)
	require.NoError(t, err)
	return files
}

func TestOnlyWhatIsReachedRemains(t *testing.T) {
	files := pruned(t, "run(loop{})", "exp")
	assert.Equal(t, []string{"p.go"}, slices.Collect(maps.Keys(files)))
	assert.Equal(t, `package p

import (
	"fmt"
)

type loop struct{}

func (loop) String() string { return fmt.Sprint("loop") }

func run(step any) {
	switch s := step.(type) {
	case loop:
		_ = s
	}
}
`, string(files["p.go"]))
}

func TestACaseNeedsAValueOfItsType(t *testing.T) {
	assert.NotContains(t, string(pruned(t, "run((*pool)(nil))")["p.go"]), "slide")
	assert.Contains(t, string(pruned(t, "run(&pool{})")["p.go"]), "slide")
}

func TestFeaturesKeepRoutinesAndTheirData(t *testing.T) {
	assert.Equal(t, routines, string(pruned(t, "run(pool{})", "exp", "f32")["p.s"]))
	files := pruned(t, "run(pool{})")
	assert.Equal(t, "#include \"textflag.h\"\n\nTEXT ·fastAdd(SB), NOSPLIT, $0-0\n\tRET\n", string(files["p.s"]))
	assert.Contains(t, string(files["p.go"]), "register(fastAdd)")
	assert.NotContains(t, string(files["p.go"]), "fastExp")
}

func TestARowOfATableStaysOnlyWithItsFeatures(t *testing.T) {
	const source = `package p

var table = []func(){
	always,
	sine,
	cosine,
}

func always() {}
func sine()   {}
func cosine() {}
`
	hints := Hints{Needs: map[string][]string{"sine": {"sin"}, "cosine": {"cos"}}}
	root := map[string][]byte{"root.go": []byte("package p\nvar Root = table")}
	files, err := Files(map[string][]byte{"p.go": []byte(source)}, root, []string{"cos"}, hints)
	require.NoError(t, err)
	assert.Contains(t, string(files["p.go"]), "{\n\talways,\n\tcosine,\n}")
	assert.NotContains(t, string(files["p.go"]), "func sine")
}
