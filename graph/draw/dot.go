package draw

import (
	"bytes"
	"fmt"
	"strings"
)

// Graphviz reads entities and backslash escapes even in a quoted string.
var dotEscaper = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)

func quoted(limit int, lines ...string) string {
	escaped := make([]string, len(lines))
	for i, line := range lines {
		escaped[i] = dotEscaper.Replace(printable(line, limit))
	}
	return `"` + strings.Join(escaped, `\n`) + `"`
}

var dotShapes = map[kind]string{
	boxNode:    `shape=box style="rounded,filled"`,
	tagNode:    `shape=box style=rounded`,
	foldNode:   `shape=box style="rounded,filled,dotted"`,
	sourceNode: `shape=plaintext`,
	targetNode: `shape=plaintext`,
}

// DOT returns the picture's nodes and wires for Graphviz to lay out. Graphviz
// does not keep ports in order, so a box's inputs are numbered if it has several.
func (p *Picture) DOT() []byte {
	p = p.orBlank()
	var out bytes.Buffer
	s := p.scene
	fmt.Fprintf(&out, "digraph {\n\tgraph [rankdir=LR fontname=monospace labelloc=t labeljust=l label=%s]\n", quoted(longText, p.title))
	out.WriteString("\tnode [fontname=monospace fontsize=13]\n\tedge [fontname=monospace fontsize=10 arrowsize=0.6 labeldistance=1.8]\n")
	s.writeDOT(&out, "n")
	if s.hasReverse() {
		for _, part := range parts {
			fmt.Fprintf(&out, "\t%s [shape=plaintext]\n\t%[1]s_key [shape=none label=\"\"]\n\t%[1]s_key -> %[1]s [%s]\n", part, dotLine(part))
		}
	}
	out.WriteString("}\n")
	return out.Bytes()
}

// writeDOT writes the nodes, whose names start with prefix, and then the edges.
func (s *scene) writeDOT(out *bytes.Buffer, prefix string) {
	for i, n := range s.nodes {
		c := light.parts[n.part()]
		if n.kind == dotNode {
			fmt.Fprintf(out, "\t%s%d [shape=point width=0.1 color=%q]\n", prefix, i, c.line)
			continue
		}
		label := quoted(shortText, append([]string{n.text}, n.notes...)...)
		fmt.Fprintf(out, "\t%s%d [%s color=%q fillcolor=%q label=%s]\n", prefix, i, dotShapes[n.kind], c.line, c.fill, label)
		if n.body != nil {
			n.writeBodyDOT(out, fmt.Sprint(prefix, i))
		}
	}
	inputs := make([]int, len(s.nodes))
	for _, e := range s.edges {
		inputs[e.to.node]++
	}
	for _, e := range s.edges {
		tail, head := e.from.node, e.to.node
		attributes := dotLine(s.partOf(e))
		portLabel := "headlabel"
		if leavesRight, _ := s.sides(e); !leavesRight {
			tail, head = head, tail
			portLabel = "taillabel"
			attributes += " dir=back"
		}
		if s.showsLabel(e) {
			attributes += " label=" + quoted(shortText, e.label())
		}
		if s.nodes[e.to.node].kind == boxNode && inputs[e.to.node] > 1 {
			attributes += fmt.Sprintf(" %s=%d", portLabel, e.to.port)
		}
		fmt.Fprintf(out, "\t%s%d -> %[1]s%[3]d [%s]\n", prefix, tail, head, attributes)
	}
}

// writeBodyDOT puts a box's body beside it, in a cluster that holds both.
func (n node) writeBodyDOT(out *bytes.Buffer, name string) {
	fmt.Fprintf(out, "\tsubgraph cluster_%s {\n\tgraph [label=\"\" style=rounded]\n\t%[1]s\n", name)
	n.body.scene.writeDOT(out, name+"_")
	out.WriteString("\t}\n")
}

func dotLine(p part) string {
	line := fmt.Sprintf("color=%q", light.parts[p].line)
	if p == residualPart {
		line += " style=dashed"
	}
	return line
}
