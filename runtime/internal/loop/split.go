package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/exec"
	"github.com/rdcc/rdcc/runtime/internal/ints"
	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// keep returns the part of a loop that the wanted stores and range checks need.
func keep(l *ir.Loop, wanted func(ir.Extent) bool) *ir.Loop {
	live := make([]bool, len(l.Nodes))
	part := &ir.Loop{Rows: l.Rows, Cols: l.Cols}
	for _, s := range l.Stores {
		if wanted(l.Nodes[s.Node].Extent) {
			live[s.Node] = true
			part.Stores = append(part.Stores, s)
		}
	}
	for i, n := range slices.Backward(l.Nodes) {
		if live[i] = live[i] || n.Op == ir.InRange && wanted(n.Extent); live[i] {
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
func nonEmpty(l *ir.Loop) *ir.Loop {
	if l.Rows > 0 && l.Cols > 0 {
		return keep(l, func(ir.Extent) bool { return true })
	}
	// Only reductions of nothing remain, and what follows from them.
	rest := &ir.Loop{Rows: 1, Cols: max(l.Rows, l.Cols), Nodes: slices.Clone(l.Nodes), Stores: l.Stores}
	for i, n := range rest.Nodes {
		if ir.Reduces(n.Op) {
			rest.Nodes[i] = ir.Identity(n.Op, n.DType)
			rest.Nodes[i].Extent = n.Extent
		}
	}
	rest = keep(rest, func(e ir.Extent) bool { return ir.Size(l, e) > 0 })
	for i := range rest.Nodes {
		rest.Nodes[i].Extent = ir.PerElement
	}
	return rest
}

// Compile plans a loop. A reduction that crosses tiles of several tasks
// leaves a partial result for each, and a smaller loop then reduces those.
func (k *Compiler) Compile(l *ir.Loop) []*exec.Loop {
	var plans []*exec.Loop
	k.partialBytes = 0
	for queue := []*ir.Loop{nonEmpty(l)}; len(queue) > 0; queue = queue[1:] {
		l := queue[0]
		if len(l.Nodes) == 0 {
			continue
		}
		if !ir.Has(l, ir.PerRow) && !ir.Has(l, ir.PerColumn) {
			regrid(l)
		}
		plan := k.tiling(l, l.Cols)
		// In order, since a row's loads must see what a column's store replaces.
		var later []ir.Extent
		if ir.Has(l, ir.PerRow) && plan.Strips() > 1 {
			later = append(later, ir.PerRow)
		}
		if ir.Has(l, ir.PerColumn) && plan.Bands() > 1 {
			later = append(later, ir.PerColumn)
		}
		for _, e := range later {
			queue = append(queue, k.postpone(l, e, plan))
		}
		if len(later) > 0 {
			l = keep(l, func(ir.Extent) bool { return true })
		}
		if len(l.Nodes) > 0 {
			plans = append(plans, k.compile(l, plan))
		}
	}
	return plans
}

// postpone moves the work at one extent into a new loop over partial results,
// and makes l store those instead.
func (k *Compiler) postpone(l *ir.Loop, e ir.Extent, plan *exec.Loop) *ir.Loop {
	next := &ir.Loop{Rows: l.Rows, Cols: plan.Strips()}
	if e == ir.PerColumn {
		next.Rows, next.Cols = plan.Bands(), l.Cols
	}
	renamed := map[int]int{}
	var partials []ir.Store
	for i, n := range l.Nodes {
		if n.Extent != e {
			continue
		}
		n.Args = slices.Clone(n.Args)
		for j, a := range n.Args {
			n.Args[j] = renamed[a]
		}
		if ir.Reduces(n.Op) {
			view := k.partials(n.DType, next.Rows, next.Cols)
			partials = append(partials, ir.Store{Node: i, View: view})
			n.Args[0], next.Nodes = len(next.Nodes), append(next.Nodes, ir.Node{Op: ir.Load, DType: n.DType, View: view})
		} else {
			l.Nodes[i] = ir.Node{Op: ir.Const, Extent: e} // now dead, even if it was a range check
		}
		renamed[i], next.Nodes = len(next.Nodes), append(next.Nodes, n)
	}
	for _, s := range l.Stores {
		if node, moved := renamed[s.Node]; moved {
			next.Stores = append(next.Stores, ir.Store{Node: node, View: s.View})
		} else {
			partials = append(partials, s)
		}
	}
	l.Stores = partials
	return next
}

// partials reserves a matrix of partial results.
func (k *Compiler) partials(t ir.DType, rows, cols int) ir.View {
	v := ir.View{Buffer: k.partialsBuffer(), Offset: k.partialBytes / t.Size(), Shape: []int{rows, cols}, Strides: []int{cols, 1}}
	k.partialBytes += ints.RoundUp(rows*cols*t.Size(), ir.Alignment)
	k.mostPartialBytes = max(k.mostPartialBytes, k.partialBytes)
	return v
}
