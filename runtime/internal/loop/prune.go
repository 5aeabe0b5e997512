package loop

import (
	"slices"

	"github.com/rdcc/rdcc/runtime/internal/ir"
)

// prune returns a copy of a loop that has no dead nodes. Unless it has no nodes at all,
// its grid has elements.
func prune(l *ir.Loop) *ir.Loop {
	if l.Rows > 0 && l.Cols > 0 {
		return keep(l, everything)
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

func everything(ir.Extent) bool { return true }

// keep returns the part of a loop that the stores and range checks at the wanted extents need.
func keep(l *ir.Loop, wanted func(ir.Extent) bool) *ir.Loop {
	live := make([]bool, len(l.Nodes))
	for _, s := range l.Stores {
		live[s.Node] = wanted(l.Nodes[s.Node].Extent)
	}
	for i, n := range slices.Backward(l.Nodes) {
		if n.Op == ir.InRange && wanted(n.Extent) {
			live[i] = true
		}
		for _, arg := range n.Args {
			live[arg] = live[arg] || live[i]
		}
	}
	part := newRewrite(l, l.Rows, l.Cols)
	for i := range l.Nodes {
		if live[i] {
			part.copyNode(i)
		}
	}
	part.copyStores(wanted)
	return part.Loop
}

// rewrite builds a loop from the nodes of an old one.
type rewrite struct {
	*ir.Loop
	old     *ir.Loop
	renamed []int // the new node that stands for each old one
}

func newRewrite(old *ir.Loop, rows, cols int) *rewrite {
	l := &ir.Loop{Rows: rows, Cols: cols, Nodes: make([]ir.Node, 0, len(old.Nodes))}
	return &rewrite{l, old, make([]int, len(old.Nodes))}
}

func (r *rewrite) add(n ir.Node) int {
	r.Nodes = append(r.Nodes, n)
	return len(r.Nodes) - 1
}

func (r *rewrite) copyNode(i int) {
	n := r.old.Nodes[i]
	n.Args = slices.Clone(n.Args)
	for k, arg := range n.Args {
		n.Args[k] = r.renamed[arg]
	}
	r.renamed[i] = r.add(n)
}

func (r *rewrite) copyStores(wanted func(ir.Extent) bool) {
	for _, s := range r.old.Stores {
		if wanted(r.old.Nodes[s.Node].Extent) {
			r.Stores = append(r.Stores, ir.Store{Node: r.renamed[s.Node], View: s.View})
		}
	}
}
