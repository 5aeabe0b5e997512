package picture

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph/draw"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// Options are a picture's settings. The zero value is ready to use.
type Options struct {
	Title         string
	MaxOperations int // as in [draw.Style]; the bodies of loops share as many again
}

// Of lays a diagram out, ready to be written as SVG, HTML or DOT.
func Of(d *rdc.Diagram, options Options) (*draw.Picture, error) {
	if d == nil || d.Graph() == nil {
		return nil, errors.New("there is no diagram to draw")
	}
	s := &sketch{room: cmp.Or(options.MaxOperations, draw.DefaultMaxOperations)}
	style := s.style(d, d.IsReverse)
	style.Title, style.MaxOperations = options.Title, options.MaxOperations
	style.Source, style.Target = names(d.Inputs()), names(d.Outputs())
	return draw.New(d.Graph(), style)
}

// A sketch is a picture in the making.
type sketch struct {
	room int // how many more operations the bodies of loops may show
}

func (s *sketch) style(d *rdc.Diagram, isReverse func(operation int) bool) draw.Style {
	g := d.Graph()
	return draw.Style{
		Wire: func(wire int) string { return d.TypeOf(g.WireLabels()[wire]).String() },
		Operation: func(x int) draw.Operation {
			op := d.OpOf(g.OperationLabels()[x])
			drawn := draw.Operation{Text: op.String(), Shape: draw.Box, Reverse: isReverse(x)}
			switch {
			case op.Kind == prim.Copy, op.Kind == prim.Discard:
				drawn.Shape = draw.Dot
			case op.Kind == prim.Scan:
				drawn.Body = s.body(op, drawn.Reverse)
				if drawn.Body == nil {
					drawn.Notes = []string{fmt.Sprintf("%d operations", op.Body.Graph().Operations())}
				}
			case len(g.Inputs(x)) == 0 && len(g.Outputs(x)) == 1:
				drawn.Shape = draw.Tag
			}
			return drawn
		},
	}
}

// body returns the picture of a loop's body, or nil if there is no room for it.
// Each port is named for its role, and numbered as the loop's operand or result.
func (s *sketch) body(op *rdc.Op, isReverse bool) *draw.Picture {
	g, l := op.Body.Graph(), op.Loop
	if s.room <= 0 {
		return nil
	}
	style := s.style(op.Body, func(int) bool { return isReverse })
	style.MaxOperations = s.room
	s.room -= max(g.Operations(), 1)
	for i := range g.Source() {
		role := "invariant"
		switch {
		case i < l.Carries:
			role = "carry"
		case i < l.Carries+l.Scanned:
			role = "scanned"
		}
		style.Source = append(style.Source, fmt.Sprint(role, " ", i))
	}
	for j := range g.Target() {
		role := "stacked"
		if j < l.Carries {
			role = "next"
		}
		style.Target = append(style.Target, fmt.Sprint(role, " ", j))
	}
	picture, err := draw.New(g, style)
	if err != nil {
		return nil // a body that is too large leaves a plain box
	}
	return picture
}

func names(ports []rdc.Port) []string {
	list := make([]string, len(ports))
	for i, p := range ports {
		list[i] = p.Name
	}
	return list
}
