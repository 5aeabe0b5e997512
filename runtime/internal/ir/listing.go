package ir

import (
	"fmt"
	"strconv"
	"strings"
)

// String returns the extent's name in listings.
func (e Extent) String() string {
	if e > PerColumn {
		return fmt.Sprintf("Extent(%d)", uint8(e))
	}
	return [...]string{"per element", "per row", "per column"}[e]
}

// String lists the program: its ports, its buffers, and its steps in order.
func (c *Code) String() string {
	var out strings.Builder
	fmt.Fprintf(&out, "program: %d steps, arena of %d bytes\n", len(c.Steps), c.ArenaBytes)
	for i, p := range c.Inputs {
		fmt.Fprintf(&out, "%s: b%d%s\n", Label(p, "input", i), p.Buffer, List(p.Shape))
	}
	for i, p := range c.Outputs {
		fmt.Fprintf(&out, "%s: b%d%s\n", Label(p, "output", i), p.Buffer, List(p.Shape))
	}
	for i, b := range c.Buffers {
		where := fmt.Sprintf("at %d", b.Offset)
		switch b.Storage {
		case External:
			where = "external"
		case Constant:
			where = "constant"
		}
		fmt.Fprintf(&out, "buffer b%d: %v[%d] %s\n", i, b.DType, b.Len, where)
	}
	for i, s := range c.Steps {
		fmt.Fprintf(&out, "step %d: ", i)
		listStep(&out, s)
	}
	return out.String()
}

func listStep(out *strings.Builder, s Step) {
	if IsNil(s) {
		out.WriteString("nil\n")
		return
	}
	if l, ok := s.(*Loop); ok {
		fmt.Fprintf(out, "loop %d × %d\n", l.Rows, l.Cols)
	} else {
		reads, writes := s.Operands()
		fmt.Fprintf(out, "%s = %s %s\n", texts(writes), s.Name(), texts(reads))
	}
	if l := s.Fused(); l != nil {
		listLoop(out, l)
	}
	// Naming Map here would bring it, and all that it calls, into every emitted package.
	if m, ok := s.(interface{ listBodies(*strings.Builder) }); ok {
		m.listBodies(out)
	}
}

func (s *Map) listBodies(out *strings.Builder) {
	for i, body := range s.Bodies {
		listBody(out, fmt.Sprint("body ", i), &body.Code)
		if body.Fallback != nil {
			listBody(out, fmt.Sprint("fallback ", i), body.Fallback)
		}
	}
}

func (s *Scan) listBodies(out *strings.Builder) {
	title := fmt.Sprintf("%d rounds", s.Rounds)
	switch {
	case s.Rounds < 0:
		title = "any number of rounds"
	case s.Conditional || s.Limit != nil:
		title = "at most " + title
	}
	if s.Reverse {
		title += " in reverse"
	}
	listBody(out, fmt.Sprintf("%s, %d carried", title, len(s.Carries)), &s.Body)
}

func listBody(out *strings.Builder, title string, code *Code) {
	for line := range strings.Lines(title + ": " + code.String()) {
		out.WriteString("    " + line)
	}
}

func texts(views []*View) string {
	words := make([]string, len(views))
	for i, v := range views {
		words[i] = v.text()
	}
	return strings.Join(words, ", ")
}

func listLoop(out *strings.Builder, l *Loop) {
	for i, n := range l.Nodes {
		fmt.Fprintf(out, "    v%d = %v %v", i, n.DType, n.Op)
		for _, a := range n.Args {
			fmt.Fprintf(out, " v%d", a)
		}
		switch {
		case n.Op == Load:
			fmt.Fprintf(out, " %s", n.View.text())
		case n.Op == Index:
			fmt.Fprintf(out, " %s", n.View.layout())
		case n.Op == Const && IsFloat(n.DType):
			fmt.Fprintf(out, " %.8g", n.Float)
		case n.Op == Const || n.Op == InRange:
			fmt.Fprintf(out, " %d", n.Int)
		}
		if n.Extent != PerElement {
			fmt.Fprintf(out, ", %v", n.Extent)
		}
		out.WriteByte('\n')
	}
	for _, s := range l.Stores {
		fmt.Fprintf(out, "    %s = v%d\n", s.View.text(), s.Node)
	}
}

func (v View) text() string { return fmt.Sprintf("b%d%s", v.Buffer, v.layout()) }

// layout leaves out the strides and offset of a plain row-major view.
func (v View) layout() string {
	text := List(v.Shape)
	if len(v.Shape) != len(v.Strides) || !IsContiguous(v) {
		text += " by " + List(v.Strides)
	}
	if v.Offset != 0 {
		text += fmt.Sprintf(" from %d", v.Offset)
	}
	return text
}

// List writes numbers as a shape is written: [2,3].
func List(numbers []int) string {
	words := make([]string, len(numbers))
	for i, n := range numbers {
		words[i] = strconv.Itoa(n)
	}
	return "[" + strings.Join(words, ",") + "]"
}
