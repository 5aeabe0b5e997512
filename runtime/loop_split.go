package runtime

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
)

// keep returns the part of a loop that the wanted stores and range checks need.
func (l *Loop) keep(wanted func(Extent) bool) *Loop {
	live := make([]bool, len(l.Nodes))
	part := &Loop{Rows: l.Rows, Cols: l.Cols}
	for _, s := range l.Stores {
		if wanted(l.Nodes[s.Node].Extent) {
			live[s.Node] = true
			part.Stores = append(part.Stores, s)
		}
	}
	for i, n := range slices.Backward(l.Nodes) {
		if live[i] = live[i] || n.Op == InRange && wanted(n.Extent); live[i] {
			for _, a := range n.Args {
				live[a] = true
			}
		}
	}
	renamed := make([]int, len(l.Nodes))
	for i, n := range l.Nodes {
		if live[i] {
			n.Args = slices.Clone(n.Args)
			for k, a := range n.Args {
				n.Args[k] = renamed[a]
			}
			renamed[i], part.Nodes = len(part.Nodes), append(part.Nodes, n)
		}
	}
	for i, s := range part.Stores {
		part.Stores[i].Node = renamed[s.Node]
	}
	return part
}

// nonEmpty returns a copy of a loop that has no dead nodes. Unless it has no
// nodes at all, its grid has elements.
func (l *Loop) nonEmpty() *Loop {
	if l.Rows > 0 && l.Cols > 0 {
		return l.keep(func(Extent) bool { return true })
	}
	// Only reductions of nothing remain, and what follows from them.
	rest := &Loop{Rows: 1, Cols: max(l.Rows, l.Cols), Nodes: slices.Clone(l.Nodes), Stores: l.Stores}
	for i, n := range rest.Nodes {
		if n.Op.reduces() {
			rest.Nodes[i] = identity(n.Op, n.DType)
			rest.Nodes[i].Extent = n.Extent
		}
	}
	rest = rest.keep(func(e Extent) bool { return l.size(e) > 0 })
	for i := range rest.Nodes {
		rest.Nodes[i].Extent = PerElement
	}
	return rest
}

// link checks and plans a loop. A reduction that crosses tiles of several tasks
// leaves a partial result for each, and a smaller loop then reduces those.
func (l *Loop) link(k *linker) error {
	if err := k.loop(l); err != nil {
		return err
	}
	k.partialBytes = 0
	for queue := []*Loop{l.nonEmpty()}; len(queue) > 0; queue = queue[1:] {
		l := queue[0]
		if len(l.Nodes) == 0 {
			continue
		}
		if !l.has(PerRow) && !l.has(PerColumn) {
			l.regrid()
		}
		plan := k.tiling(l, l.Cols)
		// In order, since a row's loads must see what a column's store replaces.
		var later []Extent
		if l.has(PerRow) && plan.Strips() > 1 {
			later = append(later, PerRow)
		}
		if l.has(PerColumn) && plan.Bands() > 1 {
			later = append(later, PerColumn)
		}
		for _, e := range later {
			queue = append(queue, k.postpone(l, e, plan))
		}
		if len(later) > 0 {
			l = l.keep(func(Extent) bool { return true })
		}
		if len(l.Nodes) > 0 {
			k.steps = append(k.steps, k.compile(l, plan))
		}
	}
	return nil
}

// postpone moves the work at one extent into a new loop over partial results,
// and makes l store those instead.
func (k *linker) postpone(l *Loop, e Extent, plan *exec.Loop) *Loop {
	next := &Loop{Rows: l.Rows, Cols: plan.Strips()}
	if e == PerColumn {
		next.Rows, next.Cols = plan.Bands(), l.Cols
	}
	renamed := map[int]int{}
	var partials []Store
	for i, n := range l.Nodes {
		if n.Extent != e {
			continue
		}
		n.Args = slices.Clone(n.Args)
		for j, a := range n.Args {
			n.Args[j] = renamed[a]
		}
		if n.Op.reduces() {
			view := k.partials(n.DType, next.Rows, next.Cols)
			partials = append(partials, Store{Node: i, View: view})
			n.Args[0], next.Nodes = len(next.Nodes), append(next.Nodes, Node{Op: Load, DType: n.DType, View: view})
		} else {
			l.Nodes[i] = Node{Op: Const, Extent: e} // now dead, even if it was a range check
		}
		renamed[i], next.Nodes = len(next.Nodes), append(next.Nodes, n)
	}
	for _, s := range l.Stores {
		if node, moved := renamed[s.Node]; moved {
			next.Stores = append(next.Stores, Store{Node: node, View: s.View})
		} else {
			partials = append(partials, s)
		}
	}
	l.Stores = partials
	return next
}

// partials reserves a matrix of partial results.
func (k *linker) partials(t DType, rows, cols int) View {
	v := View{Buffer: k.partialsBuffer(), Offset: k.partialBytes / t.Size(), Shape: []int{rows, cols}, Strides: []int{cols, 1}}
	k.partialBytes += roundUp(rows*cols*t.Size(), Alignment)
	k.mostPartialBytes = max(k.mostPartialBytes, k.partialBytes)
	return v
}
