package archive_test

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph/ipc"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/archive"
	"github.com/rdcc/rdcc/rdc/eval"
)

var create = flag.Bool("create", false, "write the fixture, if there is none")

// sample has constants, a window, a variable, and reverse rules that matter.
func sample(t testing.TB) *rdc.Diagram {
	b := rdc.NewBuilder()
	x := b.Input("x", rdc.F64.Of(1, 1, 5))
	weight := b.ConstArray(rdc.Array{Type: rdc.F64.Of(2, 1, 2), Floats: []float64{1, 10, math.Copysign(0, -1), 0}})
	y := rdc.MaxPool(rdc.ReLU(rdc.Conv(x, weight, rdc.Window{}, 1)), rdc.Window{Size: []int{2}})
	parts := rdc.Chunk(rdc.Add(rdc.ReLU(rdc.Reverse(x, 2)), b.Variable("shift", rdc.F64.Of())), 2, 5)
	d, err := b.Build(rdc.Add(rdc.Sum(y), rdc.Sum(parts[4])), rdc.ArgMax(x, 2))
	require.NoError(t, err)
	return d.WithOutputNames("loss", "best")
}

func written(t testing.TB, d *rdc.Diagram) []byte {
	var file bytes.Buffer
	require.NoError(t, archive.Write(&file, d))
	return file.Bytes()
}

func requireSample(t *testing.T, file []byte) {
	d, err := archive.Read(file)
	require.NoError(t, err)
	require.Equal(t, "best", d.Outputs()[1].Name)
	d, err = d.Open()
	require.NoError(t, err)
	d, err = rdc.Gradient(d)
	require.NoError(t, err)
	got, err := eval.Run(d, rdc.Array{Type: rdc.F64.Of(1, 1, 5), Floats: []float64{0, 2, 3, 4, 5}}, rdc.Array{Type: rdc.F64.Of(), Floats: []float64{100}})
	require.NoError(t, err)
	require.Equal(t, []float64{32 + 54 + 100}, got[0].Floats)
	require.Equal(t, []int64{4}, got[1].Ints)
	require.Equal(t, []float64{0, 1, 10, 1, 10}, got[2].Floats, "relu's own rule gives 0 at 0, where max would give ½")
}

func TestRoundTrip(t *testing.T) {
	file := written(t, sample(t))
	requireSample(t, file)
	d, err := archive.Read(file)
	require.NoError(t, err)
	require.Equal(t, sample(t).String(), d.String())
}

// Every later version must open this file.
func TestVersion1(t *testing.T) {
	const path = "testdata/version1.arrow"
	if _, err := os.Stat(path); *create && err != nil {
		require.NoError(t, os.WriteFile(path, written(t, sample(t)), 0o666))
	}
	file, err := os.ReadFile(path)
	require.NoError(t, err)
	requireSample(t, file)
}

// withLegend returns the sample with another legend, under a valid checksum.
func withLegend(t testing.TB, change func(string) string) []byte {
	file, err := ipc.Read(written(t, sample(t)))
	require.NoError(t, err)
	file.Metadata["rdc"] = change(file.Metadata["rdc"])
	var changed bytes.Buffer
	require.NoError(t, ipc.Write(&changed, file))
	return changed.Bytes()
}

func TestWrongLegendsAreRefused(t *testing.T) {
	for _, c := range [][3]string{
		{`"version":1`, `"version":2`, "version 2"},
		{`"f64"`, `"f16"`, `no element type "f16"`},
		{`"kind":"conv"`, `"kind":"fft"`, `no primitive "fft"`},
		{`"body":0`, `"body":99`, "does not come before"},
		{`"stride":[1]`, `"stride":[2]`, "types of their wires"},
		{`"outputs":["loss","best"]`, `"outputs":["loss"]`, "do not make up the whole"},
		{`{`, `[`, "malformed"},
	} {
		_, err := archive.Read(withLegend(t, func(s string) string { return strings.Replace(s, c[0], c[1], 1) }))
		require.ErrorContains(t, err, c[2])
	}
}

func FuzzLegend(f *testing.F) {
	withLegend(f, func(s string) string { f.Add(s); return s })
	f.Fuzz(func(t *testing.T, legend string) {
		if d, err := archive.Read(withLegend(t, func(string) string { return strings.ToValidUTF8(legend, "") })); err == nil {
			_, _ = rdc.VJP(d)
		}
	})
}

func Example() {
	b := rdc.NewBuilder()
	d, _ := b.Build(rdc.Softmax(b.Input("x", rdc.F32.Of(3)), 0))
	var file bytes.Buffer
	if err := archive.Write(&file, d); err != nil {
		fmt.Println(err)
	}
	fmt.Println(archive.Read(file.Bytes()))
	// Output:
	// input x: f32[3]
	// %0: f32[3] = softmax x
	// return %0 <nil>
}
