package picture

import (
	"errors"

	"github.com/rdcc/rdcc/graph/draw"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Options are a picture's settings. The zero value is ready to use.
type Options struct {
	Title         string
	MaxOperations int // as in [draw.Style]
}

// Of lays a diagram out, ready to be written as SVG, HTML or DOT.
func Of(d *rdc.Diagram, options Options) (*draw.Picture, error) {
	if d == nil || d.Graph() == nil {
		return nil, errors.New("there is no diagram to draw")
	}
	g := d.Graph()
	return draw.New(g, draw.Style{
		Title: options.Title, MaxOperations: options.MaxOperations,
		Source: names(d.Inputs()), Target: names(d.Outputs()),
		Wire: func(wire int) string { return d.TypeOf(g.WireLabels()[wire]).String() },
		Operation: func(x int) draw.Operation {
			op := d.OpOf(g.OperationLabels()[x])
			shape := draw.Box
			switch {
			case op.Kind == prim.Copy, op.Kind == prim.Discard:
				shape = draw.Dot
			case len(g.Inputs(x)) == 0 && len(g.Outputs(x)) == 1:
				shape = draw.Tag
			}
			return draw.Operation{Text: op.String(), Shape: shape, Reverse: d.IsReverse(x)}
		},
	})
}

func names(ports []rdc.Port) []string {
	list := make([]string, len(ports))
	for i, p := range ports {
		list[i] = p.Name
	}
	return list
}
