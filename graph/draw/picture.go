package draw

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/rdcc/rdcc/graph"
)

// Shape is the outline of an operation.
type Shape uint8

// The shapes.
const (
	Box Shape = iota
	Dot       // for copying and discarding; its text is only a tooltip
	Tag       // for a named value or a constant; it shows its wire's label
)

// Operation says how to draw one operation.
type Operation struct {
	Text  string
	Notes []string // a few smaller lines under the text
	Shape Shape
	// Body, if not nil, is drawn within a box, under its text.
	Body *Picture
	// Reverse gives it the second colour. A wire from any other operation to a
	// reverse one is drawn as a residual.
	Reverse bool
}

// Style gives meaning to a diagram's labels. The zero value shows their numbers.
type Style struct {
	Title string
	// Operation and Wire take the number of an operation or a wire, not its label.
	Operation func(operation int) Operation
	Wire      func(wire int) string
	// Source and Target name the ports of the boundary.
	Source, Target []string
	// MaxOperations is the most that are drawn one by one; 0 means
	// [DefaultMaxOperations]. A larger diagram keeps its beginning and its end,
	// and the rest is folded into boxes that say what they hold.
	MaxOperations int
}

// DefaultMaxOperations is the default of [Style.MaxOperations].
const DefaultMaxOperations = 250

// ErrTooLarge is wrapped by the error for a diagram that folding cannot help.
var ErrTooLarge = errors.New("the diagram is too large to draw")

// These bound the time that a picture takes.
const (
	maxElements = 2_000_000 // operations, wires and ports before folding
	maxDrawn    = 4000      // nodes, and edges, after it
	maxItems    = 60_000    // places where a wire crosses a column
	leastDetail = 8
)

// Picture is a diagram that has been laid out. A nil or zero Picture is blank.
type Picture struct {
	title  string
	scene  *scene
	layout *layout
}

// New lays a diagram out. The same diagram and style give the same picture.
func New(d *graph.Diagram, style Style) (*Picture, error) {
	if d == nil {
		return nil, errors.New("there is no diagram to draw")
	}
	if style.MaxOperations < 0 {
		return nil, fmt.Errorf("cannot draw at most %d operations", style.MaxOperations)
	}
	tooLarge := fmt.Errorf("%w: it has %d operations and %d wires", ErrTooLarge, d.Operations(), d.Wires())
	elements := d.Operations() + d.Wires() + len(d.Source()) + len(d.Target())
	for x := 0; x < d.Operations() && elements <= maxElements; x++ {
		elements += len(d.Inputs(x)) + len(d.Outputs(x))
	}
	if elements > maxElements {
		return nil, tooLarge
	}

	whole := newScene(d, style)
	order, _ := d.Order() // nil if there is a cycle
	// The detail is halved until the layout is small enough.
	for detail := min(cmp.Or(style.MaxOperations, DefaultMaxOperations), maxDrawn); ; detail /= 2 {
		s := whole
		if d.Operations() > detail {
			s = whole.fold(order, detail)
		}
		if l := arrange(s); l != nil {
			return &Picture{style.Title, s, l}, nil
		}
		if detail <= leastDetail {
			return nil, tooLarge
		}
	}
}

func (p *Picture) orBlank() *Picture {
	if p == nil || p.scene == nil {
		return &Picture{scene: &scene{}, layout: &layout{}}
	}
	return p
}

// Folded returns how many operations are not drawn one by one.
func (p *Picture) Folded() int { return p.orBlank().scene.folded }

// HTML returns a page that holds the picture and needs no other file.
func (p *Picture) HTML() []byte {
	p = p.orBlank()
	return fmt.Appendf(nil, page, markup(cmp.Or(p.title, "diagram"), longText), p.SVG())
}

const page = `<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8"/>
<meta name="viewport" content="width=device-width, initial-scale=1"/>
<title>%s</title>
<style>
:root { color-scheme: light dark; font: 14px system-ui, sans-serif }
main { overflow: auto; margin-top: 8px }
#fit:checked ~ main svg { max-width: 100%%; height: auto }
</style>
</head>
<body>
<input type="checkbox" id="fit"/> <label for="fit">Fit to the window</label>
<main>
%s</main>
</body>
</html>
`
