package picture_test

import (
	"flag"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/picture"
)

var update = flag.Bool("update", false, "redraw the README's picture")

func svg(t *testing.T, d *rdc.Diagram, title string) string {
	t.Helper()
	p, err := picture.Of(d, picture.Options{Title: title})
	require.NoError(t, err)
	return string(p.SVG())
}

func TestTheREADMEPictureIsCurrent(t *testing.T) {
	const path = "../../docs/optic.svg"
	b := rdc.NewBuilder()
	d, err := b.Build(rdc.Exp(rdc.MatMul(b.Input("x", rdc.F32.Of(8, 4)), b.Input("w", rdc.F32.Of(4, 2)))))
	require.NoError(t, err)
	optic, err := rdc.Optic(d.WithOutputNames("y"))
	require.NoError(t, err)
	want := svg(t, optic, "The optic of y = exp(x @ w)")
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(want), 0o666))
	}
	got, err := os.ReadFile(path)
	require.NoError(t, err)
	assert.Equal(t, want, strings.ReplaceAll(string(got), "\r\n", "\n"), "run go test ./rdc/picture -update")
}

func TestVariablesCopiesAndFeedback(t *testing.T) {
	b := rdc.NewBuilder()
	y := rdc.Mul(b.Input("state", rdc.F32.Of(3)), b.Variable("<gain>", rdc.F32.Of(3)))
	d, err := b.Build(y, y)
	require.NoError(t, err)
	loop, err := d.Feedback(1)
	require.NoError(t, err)
	got := svg(t, loop, "")
	for _, once := range []string{`class="tag"`, `class="box"`, "<circle", ">&lt;gain&gt;</text>", ">output0</text>"} {
		assert.Equal(t, 1, strings.Count(got, once), once)
	}
	assert.Contains(t, got, ">f32[3]</text>")
	assert.NotContains(t, got, "legend")
}

func TestAMissingDiagramIsAnError(t *testing.T) {
	for _, d := range []*rdc.Diagram{nil, {}} {
		_, err := picture.Of(d, picture.Options{})
		assert.ErrorContains(t, err, "no diagram")
	}
}
