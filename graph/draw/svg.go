package draw

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strings"
)

const (
	margin     = 20.0
	headerLine = 26.0
)

// SVG returns the picture as one svg element, to be a file or part of a page. It
// has its own background, which is dark if the viewer prefers that.
func (p *Picture) SVG() []byte {
	p = p.orBlank()
	var body bytes.Buffer
	width, top := p.header(&body)
	p.drawAt(&body, margin, top)
	width = math.Ceil(max(width, p.layout.width) + 2*margin)
	height := math.Ceil(top + p.layout.height + margin)
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" class="string-diagram" role="img" width="%.0f" height="%.0f" viewBox="0 0 %.0[1]f %.0[2]f">
<title>%s</title>
<style>
%s</style>
<rect class="paper" width="100%%" height="100%%" rx="8"/>
%s</svg>
`, width, height, markup(cmp.Or(p.title, "diagram"), longText), styleSheet(), &body)
}

// drawAt draws the wires and nodes with their top left corner at a point.
func (p *Picture) drawAt(out *bytes.Buffer, left, top float64) {
	fmt.Fprintf(out, `<g transform="translate(%.1f %.1f)">`+"\n", left, top)
	for i, e := range p.scene.edges {
		p.drawEdge(out, e, p.layout.routes[i])
	}
	for i, n := range p.scene.nodes {
		it := p.layout.nodes[i]
		drawNode(out, n, it)
		if n.body != nil { // outside the node's own group, whose colour it would inherit
			n.body.drawAt(out, it.x-n.body.layout.width/2, it.y-it.height/2+n.textHeight())
		}
	}
	out.WriteString("</g>\n")
}

// header draws a line with the title and the legend, if there is either. It
// returns its width and where the diagram starts.
func (p *Picture) header(out *bytes.Buffer) (width, bottom float64) {
	const y, sample, space = margin + 8, 26, 24
	x := margin
	write := func(class, text string) {
		fmt.Fprintf(out, `<text class="%s" x="%.1f" y="%.1f">%s</text>`+"\n", class, x, y+4, markup(text, longText))
		x += textWidth(text, longText, textSize) + space
	}
	if p.title != "" {
		write("start title", p.title)
	}
	if p.scene.hasReverse() {
		for _, part := range parts {
			fmt.Fprintf(out, `<g class="%s legend"><path class="wire" d="M%.1f %.1fh%d"/></g>`, part, x, y, sample)
			x += sample + 6
			write("start", string(part))
		}
	}
	if p.scene.folded > 0 {
		write("start", operationCount(p.scene.folded)+" folded into dotted boxes")
	}
	if x == margin {
		return 0, margin
	}
	return x - margin - space, margin + headerLine + 10
}

func drawNode(out *bytes.Buffer, n node, it *item) {
	fmt.Fprintf(out, `<g class="%s node"><title>%s</title>`, n.part(), markup(n.text, longText))
	defer out.WriteString("</g>\n")
	outline := func(class string, radius int) {
		fmt.Fprintf(out, `<rect class="%s" x="%.1f" y="%.1f" width="%.1f" height="%.1f" rx="%d"/>`,
			class, it.x-it.width/2, it.y-it.height/2, it.width, it.height, radius)
	}
	class := "name"
	switch n.kind {
	case dotNode:
		fmt.Fprintf(out, `<circle class="solid" cx="%.1f" cy="%.1f" r="%g"/>`, it.x, it.y, dotRadius)
		return
	case boxNode:
		if n.body != nil {
			outline("tag", 5) // which is not filled
		} else {
			outline("box", 5)
		}
		class = "label"
	case tagNode:
		outline("tag", 13)
		class = "label"
	case foldNode:
		outline("fold", 5)
	}
	y := it.y + 4.5 - lineHeight*float64(len(n.notes))/2
	if n.body != nil {
		y -= (it.height - n.textHeight()) / 2
	}
	fmt.Fprintf(out, `<text class="%s" x="%.1f" y="%.1f">%s</text>`, class, it.x, y, markup(n.text, shortText))
	for _, note := range n.notes {
		y += lineHeight
		fmt.Fprintf(out, `<text class="note" x="%.1f" y="%.1f">%s</text>`, it.x, y, markup(note, shortText))
	}
}

// outward is the direction that leads away from an item on one side.
func outward(side int) float64 { return float64(2*side - 1) }

func (s waypoint) point() (x, y float64) { return s.x + outward(s.side)*s.width/2, s.y + s.offset }

func (p *Picture) drawEdge(out *bytes.Buffer, e edge, waypoints []waypoint) {
	class := "wire"
	if e.wires > 1 {
		class = "wire bundle"
	}
	fmt.Fprintf(out, `<g class="%s edge"><title>%s</title><path class="%s" d="%s"/>`,
		p.scene.partOf(e), markup(e.label(), longText), class, p.layout.path(waypoints))
	first, last := waypoints[0], waypoints[len(waypoints)-1]
	if p.scene.nodes[e.to.node].kind != dotNode {
		x, y := last.point()
		fmt.Fprintf(out, `<path class="solid" d="M%.1f %.1fl%g -3.5v7z"/>`, x, y, arrowhead*outward(last.side))
	}
	if p.scene.showsLabel(e) {
		x, y := first.point()
		x += outward(first.side) * (4 + textWidth(e.label(), shortText, noteSize)/2)
		fmt.Fprintf(out, `<text class="note" x="%.1f" y="%.1f">%s</text>`, x, y-5, markup(e.label(), shortText))
	}
	out.WriteString("</g>\n")
}

// path runs level within columns and bends only in the gaps, so that a wire
// never passes through a node.
func (l *layout) path(waypoints []waypoint) string {
	var d strings.Builder
	border := [2][]float64{l.left, l.right}
	x, y := waypoints[0].point()
	fmt.Fprintf(&d, "M%.1f %.1f", x, y)
	side := waypoints[0].side // by which the wire leaves a column
	for i, to := range waypoints[1:] {
		x, nextY := border[side][waypoints[i].column], to.y+to.offset
		switch {
		case to.column == waypoints[i].column:
			bulge := x + outward(side)*(leastGap+bendRoom(nextY-y))
			fmt.Fprintf(&d, "H%.1fC%.1f %.1f %.1[2]f %.1[4]f %.1[1]f %.1[4]f", x, bulge, y, nextY)
			side = 1 - side
		case nextY != y:
			nextX := border[1-side][to.column]
			fmt.Fprintf(&d, "H%.1fC%.1f %.1f %.1[2]f %.1[4]f %.1f %.1[4]f", x, (x+nextX)/2, y, nextY, nextX)
		}
		y = nextY
	}
	x, _ = waypoints[len(waypoints)-1].point()
	fmt.Fprintf(&d, "H%.1f", x)
	return d.String()
}
