package onnx

import (
	"flag"
	"math/rand/v2"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/zoo"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
)

var keep = flag.String("keep", "", "a folder in which to leave the exported models")

// requireSameValues compares a diagram with the import of its export.
func requireSameValues(t *testing.T, name string, d *rdc.Diagram, file []byte, values, given map[string]rdc.Array) {
	if *keep != "" {
		require.NoError(t, os.WriteFile(filepath.Join(*keep, name+".onnx"), file, 0o666))
	}
	var arrays []rdc.Array
	for _, p := range d.Inputs() {
		if a, ok := given[p.Name]; ok {
			arrays = append(arrays, a)
		} else {
			arrays = append(arrays, values[p.Name])
		}
	}
	want, err := eval.Run(d, arrays...)
	require.NoError(t, err)
	m, err := Parse(file)
	require.NoError(t, err, name)
	imported, arrays, err := m.Diagram(given)
	require.NoError(t, err, name)
	got, err := eval.Run(imported, arrays...)
	require.NoError(t, err)
	for i, a := range want {
		require.Equal(t, a.Type.String(), got[i].Type.String(), name)
		require.InDeltaSlice(t, a.Floats, got[i].Floats, 1e-9, name)
	}
}

func TestTheZooAndItsGradientsSurviveARoundTrip(t *testing.T) {
	for _, name := range zoo.Names() {
		program, err := zoo.Find(name)
		require.NoError(t, err)
		input, _ := program.Input()
		model, err := models.New(program.Network(program.Outputs()), input, models.Options{})
		require.NoError(t, err)
		o := ExportOptions{Values: map[string]rdc.Array{}}
		for _, v := range model.Variables() {
			o.Values[v.Name], err = rdc.ArrayOf(v.Value)
			require.NoError(t, err)
		}
		build := func(batch int) (*rdc.Diagram, error) {
			d, err := model.Diagram(batch)
			if err != nil {
				return nil, err
			}
			return d.Open()
		}
		file, err := ExportAnyBatch(build, o)
		require.NoError(t, err, name)

		x, err := data.Random(rand.New(rand.NewPCG(1, 2)), 2, input, program.Outputs())
		require.NoError(t, err)
		given := map[string]rdc.Array{}
		given["x"], err = rdc.ArrayOf(x)
		require.NoError(t, err)
		d, err := build(2)
		require.NoError(t, err)
		requireSameValues(t, name, d, file, o.Values, given)

		b := rdc.NewBuilder()
		d, err = b.Build(rdc.Sum(rdc.Sin(b.Inline(d, b.Inputs(d.Inputs()...)...)[0])))
		require.NoError(t, err)
		d, err = rdc.Gradient(d)
		require.NoError(t, err)
		file, err = Export(d, o)
		require.NoError(t, err, name)
		requireSameValues(t, name+"_gradient", d, file, o.Values, given)
	}
}
