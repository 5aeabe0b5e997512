package conformance

import (
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/onnx"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/eval"
	"github.com/rdcc/rdcc/rdc/picture"
)

var keepLoops = flag.String("keep-loops", "", "a folder for the exported loops and their pictures")

func list(vs ...rdc.Value) []rdc.Value { return vs }

// controlFlow has each form of loop, as a function of x, which is [rows, 2], and w, which is [2].
var controlFlow = map[string]func(x, w rdc.Value) rdc.Value{
	"scan": func(x, w rdc.Value) rdc.Value {
		final, ys := rdc.ScanReverse(list(w), list(x), func(h, x []rdc.Value) (next, y []rdc.Value) {
			return list(rdc.Tanh(rdc.Add(rdc.Mul(h[0], w), x[0]))), h
		})
		return rdc.Add(ys[0], final[0])
	},
	"while": func(x, w rdc.Value) rdc.Value {
		isSmall := func(c []rdc.Value) rdc.Value { return rdc.Less(rdc.Max(c[0]), 9) }
		return rdc.While(list(x), 6, isSmall, func(c []rdc.Value) []rdc.Value { return list(rdc.Mul(c[0], rdc.Add(w, 1))) })[0]
	},
	"cond": func(x, w rdc.Value) rdc.Value {
		return rdc.Vmap(func(row []rdc.Value) []rdc.Value {
			excess := rdc.Sub(rdc.Sum(row[0]), 2)
			return rdc.Cond(rdc.Less(0, excess),
				func() []rdc.Value { return list(rdc.Mul(w, rdc.Sqrt(excess))) },
				func() []rdc.Value { return list(rdc.Mul(row[0], w)) })
		}, x)[0]
	},
}

func loopDiagram(f func(x, w rdc.Value) rdc.Value, rows int) (*rdc.Diagram, error) {
	b := rdc.NewBuilder()
	return b.Build(rdc.Sum(rdc.Sin(f(b.Input("x", rdc.F32.Of(rows, 2)), b.Input("w", rdc.F32.Of(2))))))
}

func TestLoopsAndTheirGradientsSurviveFilesAndPictures(t *testing.T) {
	inputs := []rdc.Array{
		{Type: rdc.F32.Of(3, 2), Floats: []float64{0.5, 1, 1.5, 2, -1, 0.25}},
		{Type: rdc.F32.Of(2), Floats: []float64{0.75, 1.25}},
	}
	for name, f := range controlFlow {
		t.Run(name, func(t *testing.T) {
			gradientAt := func(rows int) (*rdc.Diagram, error) {
				d, err := loopDiagram(f, rows)
				if err != nil {
					return nil, err
				}
				return rdc.Gradient(d)
			}
			d, err := gradientAt(3)
			require.NoError(t, err)
			c := trial{diagram: d, inputs: inputs}
			c.want, err = eval.Run(d, inputs...)
			require.NoError(t, err)
			got, err := c.throughDiagramFile()
			c.check(t, "diagram files", got, err)
			got, err = c.throughONNX()
			c.check(t, "ONNX", got, err)

			file, err := onnx.ExportAnyBatch(gradientAt, onnx.ExportOptions{})
			require.NoError(t, err)
			model, err := onnx.Parse(file)
			require.NoError(t, err)
			imported, arrays, err := model.Diagram(map[string]rdc.Array{"x": inputs[0], "w": inputs[1]})
			require.NoError(t, err)
			got, err = eval.Run(imported, arrays...)
			c.check(t, "ONNX for any batch", got, err)

			p, err := picture.Of(d, picture.Options{})
			require.NoError(t, err)
			assert.Contains(t, string(p.SVG()), ">carry 0<")
			assert.Contains(t, string(p.DOT()), "subgraph cluster_")
			if *keepLoops != "" {
				require.NoError(t, os.WriteFile(filepath.Join(*keepLoops, name+".onnx"), file, 0o666))
				require.NoError(t, os.WriteFile(filepath.Join(*keepLoops, name+".svg"), p.SVG(), 0o666))
			}
		})
	}
}
