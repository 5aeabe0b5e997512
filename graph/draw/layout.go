package draw

import (
	"cmp"
	"slices"
)

// Lengths, in pixels.
const (
	portPitch  = 18.0
	lineHeight = 13.0
	dotRadius  = 4.0
	padding    = 9.0
	arrowhead  = 7.0
	leastGap   = 18.0
)

// A layout is layered: every node stands in a column, and a wire has an item of
// its own in each column that it crosses.
type layout struct {
	columns       [][]*item // each from top to bottom
	nodes         []*item
	routes        [][]waypoint // of each edge
	left, right   []float64    // of each column
	width, height float64
}

// The sides of an item.
const leftSide, rightSide = 0, 1

type item struct {
	isWire, isDot bool
	column, row   int
	band          int // 1 for what stays under everything else
	pinned        bool
	x, y          float64 // of the centre
	width, height float64
	lead          [2]float64 // room for labels and arrowheads on each side
	ports         [2]int     // on each side
	links         [2][]link  // to the column on each side
}

// A link is a stretch of wire between neighbouring columns.
type link struct {
	other       *item
	here, there float64 // how far below each item's centre it is attached
}

// A waypoint is where a wire leaves, crosses or enters an item.
type waypoint struct {
	*item
	offset float64
	side   int // by which a wire leaves its first item or enters its last
}

func sideOf(right bool) int {
	if right {
		return rightSide
	}
	return leftSide
}

// arrange lays a scene out, or returns nil if that would take too long.
//
// This is Sugiyama's method: give each node a column, give each long wire an item in
// every column that it crosses, order the columns so that few wires cross, and then
// choose the coordinates.
func arrange(s *scene) *layout {
	if max(len(s.nodes), len(s.edges)) > maxDrawn {
		return nil
	}
	l := &layout{routes: make([][]waypoint, len(s.edges))}
	pins := s.pinsPorts()
	for i, column := range s.columns() {
		n := s.nodes[i]
		it := &item{column: column, isDot: n.kind == dotNode, pinned: pins && n.isPort()}
		if s.mirrored && n.reverse {
			it.band = 1
		}
		it.width, it.height = n.size()
		l.nodes = append(l.nodes, l.add(it))
	}
	ends := l.attach(s)
	crossed := 0
	for i, e := range ends {
		crossed += l.route(i, e[0], e[1])
		if crossed > maxItems {
			return nil
		}
	}
	l.reduceCrossings()
	l.placeRows()
	l.placeColumns()
	return l
}

func (l *layout) add(it *item) *item {
	for len(l.columns) <= it.column {
		l.columns = append(l.columns, nil)
	}
	it.row = len(l.columns[it.column])
	l.columns[it.column] = append(l.columns[it.column], it)
	return it
}

func (n node) size() (width, height float64) {
	if n.kind == dotNode {
		return 2 * dotRadius, 2 * dotRadius
	}
	width = textWidth(n.text, shortText, textSize)
	for _, note := range n.notes {
		width = max(width, textWidth(note, shortText, noteSize))
	}
	height = n.textHeight()
	if n.body != nil {
		width = max(width, n.body.layout.width)
		height += n.body.layout.height + padding
	}
	return width + 2*padding, height
}

func (n node) textHeight() float64 { return 26 + lineHeight*float64(len(n.notes)) }

// showsLabel reports whether an edge is labelled where it starts. Dots pass a
// label on, and ports and tags show their own.
func (s *scene) showsLabel(e edge) bool {
	from, to := s.nodes[e.from.node], s.nodes[e.to.node]
	return (from.kind == boxNode || from.kind == foldNode) && (!to.isPort() || e.wires > 1)
}

// attach spreads each node's ports down its sides, and returns each edge's ends.
func (l *layout) attach(s *scene) [][2]waypoint {
	type port struct {
		*waypoint
		number int
	}
	ends := make([][2]waypoint, len(s.edges))
	ports := make([][2][]port, len(s.nodes)) // on each side of each node
	for i, e := range s.edges {
		from, to := s.sides(e)
		ends[i] = [2]waypoint{{item: l.nodes[e.from.node], side: sideOf(from)}, {item: l.nodes[e.to.node], side: sideOf(to)}}
		for k, at := range []end{e.from, e.to} {
			side := &ports[at.node][ends[i][k].side]
			*side = append(*side, port{&ends[i][k], at.port})
			ends[i][k].ports[ends[i][k].side]++
		}
		first, last := ends[i][0], ends[i][1]
		if !last.isDot {
			last.lead[last.side] = max(last.lead[last.side], arrowhead)
		}
		if s.showsLabel(e) {
			first.lead[first.side] = max(first.lead[first.side], textWidth(e.label(), shortText, noteSize)+4)
		}
	}
	for i, sides := range ports {
		for _, side := range sides {
			if s.nodes[i].kind == dotNode {
				continue
			}
			slices.SortStableFunc(side, func(a, b port) int { return cmp.Compare(a.number, b.number) })
			for k, p := range side {
				p.offset = portPitch * (float64(k) - float64(len(side)-1)/2)
			}
			l.nodes[i].height = max(l.nodes[i].height, portPitch*float64(len(side))+8)
		}
	}
	return ends
}

// route takes an edge across the columns between the gap that it starts in and
// the gap that it ends in, and returns how many those are. Gap g is to the left
// of column g.
func (l *layout) route(edge int, from, to waypoint) int {
	waypoints := []waypoint{from}
	last := to.column + to.side
	for gap := from.column + from.side; gap != last; {
		step := cmp.Compare(last, gap)
		waypoints = append(waypoints, waypoint{item: l.add(&item{isWire: true, column: min(gap, gap+step), band: from.band})})
		gap += step
	}
	waypoints = append(waypoints, to)
	for i, b := range waypoints[1:] {
		a := waypoints[i]
		if a.column > b.column {
			a, b = b, a
		}
		if a.column != b.column && a.band == b.band {
			a.links[rightSide] = append(a.links[rightSide], link{b.item, a.offset, b.offset})
			b.links[leftSide] = append(b.links[leftSide], link{a.item, b.offset, a.offset})
		}
	}
	l.routes[edge] = waypoints
	return len(waypoints) - 2
}
