package c

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/runtime"
)

// position spells where a view has element row·cols + c. With cols of 1 there is no c.
//
// It adds a term for each axis, innermost first: the element's number, divided by the
// size of the axes within, modulo the axis's length, times its stride. Where the axis lies
// wholly down the rows or wholly across them, row or c stands in for the element's number,
// which leaves the C compiler a plain loop.
func position(v runtime.View, offset int, row string, cols int) string {
	terms, inner := []string{fmt.Sprint(offset)}, 1
	for axis := len(v.Shape) - 1; axis >= 0; axis-- {
		length, stride := v.Shape[axis], v.Strides[axis]
		// Axes that continue this one are merged into it.
		for ; axis > 0 && (v.Shape[axis-1] == 1 || v.Strides[axis-1] == length*stride); axis-- {
			length *= v.Shape[axis-1]
		}
		index := fmt.Sprintf("(%s * %d + c)", row, cols)
		unit := inner
		wraps := axis > 0
		switch {
		case inner%max(cols, 1) == 0:
			index, unit = row, inner/max(cols, 1)
		case length > 0 && cols%(inner*length) == 0:
			index, wraps = "c", inner*length < cols
		}
		if unit > 1 {
			index += fmt.Sprint(" / ", unit)
		}
		if wraps {
			index += fmt.Sprint(" % ", length)
		}
		if length > 1 && stride != 0 {
			terms = append(terms, strings.TrimSuffix(fmt.Sprint(index, " * ", stride), " * 1"))
		}
		inner *= max(length, 1)
	}
	return strings.Join(terms, " + ")
}

// loop writes a fused loop. For each row it makes a pass along the columns for
// each round of reductions, and a last one that stores. A pass computes again
// whatever it needs, so nothing is kept but the values of the row.
type loop struct {
	*program
	*runtime.Loop
	round []int // for each node, the passes that come before it can be computed
}

func isReduction(n runtime.Node) bool {
	return n.Op == runtime.ReduceSum || n.Op == runtime.ReduceMax || n.Op == runtime.ReduceMin
}

func (p *program) loop(source *runtime.Loop) error {
	l := &loop{p, source, make([]int, len(source.Nodes))}
	var roots []int
	for i, n := range l.Nodes {
		if !hasExpression(n) {
			return fmt.Errorf("%v cannot be written in C", n.Op)
		}
		for _, a := range n.Args {
			l.round[i] = max(l.round[i], l.round[a])
		}
		if isReduction(n) && n.Extent == runtime.PerRow {
			l.round[i]++
		}
		if n.Op == runtime.InRange {
			roots = append(roots, i)
		}
	}
	for _, s := range l.Stores {
		roots = append(roots, s.Node)
	}
	if len(roots) > 0 {
		l.write(roots)
	}
	return nil
}

// needed marks the given nodes and all that they depend on, through nodes that pass.
func (l *loop) needed(roots []int, through func(runtime.Node) bool) []bool {
	needed := make([]bool, len(l.Nodes))
	for _, i := range roots {
		needed[i] = true
	}
	for i, n := range slices.Backward(l.Nodes) {
		for _, a := range n.Args {
			needed[a] = needed[a] || needed[i] && (through(n) || slices.Contains(roots, i))
		}
	}
	return needed
}

func (l *loop) write(roots []int) {
	live := l.needed(roots, func(runtime.Node) bool { return true })
	pick := func(wanted func(i int, n runtime.Node) bool) (nodes []int) {
		for i, n := range l.Nodes {
			if live[i] && wanted(i, n) {
				nodes = append(nodes, i)
			}
		}
		return nodes
	}
	// The totals of columns last through all the rows, and are stored at the end.
	columns := pick(func(_ int, n runtime.Node) bool { return n.Extent == runtime.PerColumn })
	for _, i := range columns {
		l.printf("    static %[1]s total%[2]d[%[3]d];\n    for (ptrdiff_t c = 0; c < %[4]d; c++) total%[2]d[c] = %[5]s;\n", totalType(l.Nodes[i]), i, max(l.Cols, 1), l.Cols, identity(l.Nodes[i]))
	}
	l.printf("    for (ptrdiff_t r = 0; r < %d; r++) {\n", l.Rows)
	for round := range slices.Max(l.round) + 1 {
		inRound := func(i int, n runtime.Node) bool { return n.Extent == runtime.PerRow && l.round[i] == round }
		reductions := pick(func(i int, n runtime.Node) bool { return inRound(i, n) && isReduction(n) })
		for _, i := range reductions {
			l.printf("        %s total%d = %s;\n", totalType(l.Nodes[i]), i, identity(l.Nodes[i]))
		}
		l.pass(reductions, false)
		for _, i := range pick(inRound) {
			l.define("        ", i)
		}
	}
	l.pass(slices.DeleteFunc(roots, func(i int) bool { return l.Nodes[i].Extent == runtime.PerRow }), true)
	l.store("        ", runtime.PerRow)
	l.printf("    }\n")
	if len(columns) > 0 {
		l.printf("    for (ptrdiff_t c = 0; c < %d; c++) {\n", l.Cols)
		for _, i := range columns {
			l.printf("        const %[1]s v%[2]d = (%[1]s)total%[2]d[c];\n", cTypes[l.Nodes[i].DType], i)
		}
		l.store("        ", runtime.PerColumn)
		l.printf("    }\n")
	}
}

func (l *loop) pass(roots []int, last bool) {
	if len(roots) == 0 {
		return
	}
	const indent = "            "
	l.printf("        for (ptrdiff_t c = 0; c < %d; c++) {\n", l.Cols)
	for i, needed := range l.needed(roots, func(n runtime.Node) bool { return n.Extent == runtime.PerElement }) {
		switch n := l.Nodes[i]; {
		case needed && n.Extent == runtime.PerElement:
			l.define(indent, i)
		case needed && slices.Contains(roots, i):
			total := fmt.Sprint("total", i)
			if n.Extent == runtime.PerColumn {
				total += "[c]"
			}
			l.printf("%s%s = %s;\n", indent, total, l.fold(n, total, fmt.Sprint("v", n.Args[0])))
		}
	}
	if last {
		l.store(indent, runtime.PerElement)
	}
	l.printf("        }\n")
}

// at spells the position of the current value of an extent within a view.
func (l *loop) at(v runtime.View, offset int, e runtime.Extent) string {
	switch e {
	case runtime.PerRow:
		return position(v, offset, "r", 1)
	case runtime.PerColumn:
		return position(v, offset, "c", 1)
	}
	return position(v, offset, "r", l.Cols)
}

func (l *loop) element(v runtime.View, e runtime.Extent) string {
	name, offset := l.array(v)
	return fmt.Sprintf("%s[%s]", name, l.at(v, offset, e))
}

func (l *loop) define(indent string, i int) {
	n, value := l.Nodes[i], ""
	switch {
	case isReduction(n):
		value = fmt.Sprintf("(%s)total%d", cTypes[n.DType], i)
	case n.Op == runtime.Load:
		value = l.element(n.View, n.Extent)
	case n.Op == runtime.Index:
		value = fmt.Sprintf("(%s)(%s)", cTypes[n.DType], l.at(n.View, n.View.Offset, n.Extent))
	default:
		value = l.expression(n)
	}
	l.printf("%sconst %s v%d = %s;\n", indent, cTypes[n.DType], i, value)
	if n.Op == runtime.InRange {
		l.printf("%sif (v%[2]d < 0 || v%[2]d >= %d) return 1;\n", indent, i, n.Int)
	}
}

func (l *loop) store(indent string, e runtime.Extent) {
	for _, s := range l.Stores {
		if l.Nodes[s.Node].Extent == e {
			l.printf("%s%s = v%d;\n", indent, l.element(s.View, e), s.Node)
		}
	}
}
