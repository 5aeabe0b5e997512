package draw

import (
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// A scene is a diagram as a plain graph: every edge has two ends.
type scene struct {
	nodes      []node // the operations come first
	edges      []edge
	operations int
	folded     int
	mirrored   bool // the reverse part runs from right to left
}

const maxNotes = 8

type kind uint8

const (
	boxNode kind = iota
	dotNode
	tagNode
	foldNode
	sourceNode
	targetNode
)

type node struct {
	kind    kind
	text    string
	notes   []string // smaller lines under the text
	reverse bool
	body    *Picture // within a box; it may be nil
}

func (n node) isPort() bool { return n.kind == sourceNode || n.kind == targetNode }

// An end is a port of a node.
type end struct{ node, port int }

type edge struct {
	from, to end
	text     string
	wires    int // more than one in a bundle
}

func (e edge) label() string {
	if e.wires > 1 {
		return fmt.Sprintf("%d wires", e.wires)
	}
	return e.text
}

// part is what decides a colour.
type part string

const (
	forwardPart  part = "forward"
	reversePart  part = "reverse"
	residualPart part = "residual"
)

func (n node) part() part {
	if n.reverse {
		return reversePart
	}
	return forwardPart
}

func (s *scene) partOf(e edge) part {
	from := s.nodes[e.from.node]
	if !from.reverse && s.nodes[e.to.node].reverse {
		return residualPart
	}
	return from.part()
}

func (s *scene) add(n node) int {
	s.nodes = append(s.nodes, n)
	return len(s.nodes) - 1
}

func (s *scene) hasReverse() bool {
	return slices.ContainsFunc(s.nodes, func(n node) bool { return n.reverse })
}

func newScene(d *graph.Diagram, style Style) *scene {
	s := &scene{operations: d.Operations()}
	writers := make([][]end, d.Wires())
	readers := make([][]end, d.Wires())
	for x, label := range d.OperationLabels() {
		if style.Operation == nil {
			s.add(node{text: fmt.Sprint(label)})
		} else {
			s.add(nodeOf(style.Operation(x)))
		}
		for port, wire := range d.Inputs(x) {
			readers[wire] = append(readers[wire], end{x, port})
		}
		for port, wire := range d.Outputs(x) {
			writers[wire] = append(writers[wire], end{x, port})
		}
	}
	boundary := func(k kind, wires []int32, names []string, ends [][]end) {
		for i, wire := range wires {
			name := fmt.Sprint(i)
			if i < len(names) {
				name = names[i]
			}
			ends[wire] = append(ends[wire], end{node: s.add(node{kind: k, text: name})})
		}
	}
	boundary(sourceNode, d.Source(), style.Source, writers)
	boundary(targetNode, d.Target(), style.Target, readers)
	for wire, label := range d.WireLabels() {
		if style.Wire == nil {
			s.connect(writers[wire], readers[wire], fmt.Sprint(label))
		} else {
			s.connect(writers[wire], readers[wire], style.Wire(wire))
		}
	}
	return s
}

func nodeOf(op Operation) node {
	n := node{text: op.Text, notes: slices.Clone(op.Notes[:min(len(op.Notes), maxNotes)]), reverse: op.Reverse}
	switch op.Shape {
	case Dot:
		n.kind = dotNode
	case Tag:
		n.kind = tagNode
	default:
		if op.Body != nil {
			n.body = op.Body.orBlank()
		}
	}
	return n
}

// connect draws one wire. In each list, operations come before the boundary.
func (s *scene) connect(writers, readers []end, text string) {
	isReverse := func(e end) bool { return s.nodes[e.node].reverse }
	againstFlow := func(ends []end) bool {
		return len(ends) == 2 && isReverse(ends[0]) && s.nodes[ends[1].node].isPort()
	}
	switch {
	case len(writers) == 1 && len(readers) == 1:
		s.join(writers[0], readers[0], text)
	case len(readers) == 0 && againstFlow(writers):
		s.mirrored = true
		s.join(writers[0], writers[1], text)
	case len(writers) == 0 && againstFlow(readers):
		s.mirrored = true
		s.join(readers[1], readers[0], text)
	default:
		spider := end{node: s.add(node{kind: dotNode, text: text, reverse: slices.ContainsFunc(writers, isReverse)})}
		for _, writer := range writers {
			s.join(writer, spider, text)
		}
		for _, reader := range readers {
			s.join(spider, reader, text)
		}
	}
}

// join adds an edge. A port takes the colour of what it is joined to, and ports
// and tags take the label.
func (s *scene) join(from, to end, text string) {
	s.edges = append(s.edges, edge{from, to, text, 1})
	for _, pair := range [][2]end{{from, to}, {to, from}} {
		n := &s.nodes[pair[0].node]
		if n.isPort() {
			n.reverse = s.nodes[pair[1].node].reverse
		}
		if (n.isPort() || n.kind == tagNode) && len(n.notes) == 0 && text != "" {
			n.notes = []string{text}
		}
	}
}
