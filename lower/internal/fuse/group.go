package fuse

import (
	"cmp"
	"slices"

	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/runtime"
)

// group is a step in the making: a loop, a kernel, or a product with its epilogue.
type group struct {
	size       int
	rows, cols int  // set once the group has an anchor or a reduction
	reduces    bool // a group never has both
	anchor     runtime.Step
	epilogue   **runtime.Loop // where the anchor keeps its loop
	nodes      []*node
	opened     int  // the clock at its first operation
	hurries    bool // it only totals columns
	isClosed   bool
	mergedInto *group
}

type node struct {
	runtime.Node
	args   []*node
	cells  []*cell        // that hold its values
	places []runtime.View // within larger buffers, that hold them too
	index  int            // in the finished loop
}

func (f *fuser) open(size int) *group {
	g := &group{size: size, opened: f.clock}
	f.groups = append(f.groups, g)
	return g
}

// root returns the group that g has become part of. Groups are small, so the
// chain is short.
func (g *group) root() *group {
	for g != nil && g.mergedInto != nil {
		g = g.mergedInto
	}
	return g
}

func (g *group) isOpen() bool { return g != nil && !g.root().isClosed }

func (f *fuser) close(g *group) {
	if g.isOpen() {
		g.root().isClosed = true
		f.closed = append(f.closed, g.root())
	}
}

// absorb merges another open group into g, if they can share one loop.
func (g *group) absorb(other *group, limits Limits) bool {
	switch {
	case g == other:
		return true
	case g.size != other.size, len(g.nodes)+len(other.nodes) >= limits.Nodes,
		g.anchor != nil && (other.anchor != nil || other.reduces),
		g.reduces && (other.anchor != nil || other.reduces && (g.rows != other.rows || g.cols != other.cols)):
		return false
	}
	if other.anchor != nil || other.reduces {
		g.rows, g.cols, g.reduces = other.rows, other.cols, other.reduces
		g.anchor, g.epilogue = other.anchor, other.epilogue
	}
	g.nodes = append(g.nodes, other.nodes...)
	g.opened = min(g.opened, other.opened)
	other.nodes, other.mergedInto = nil, g
	return true
}

// add returns a node of the group, which is new unless it has an equal one.
func (g *group) add(n runtime.Node, args ...*node) *node {
	if n.Op == runtime.Load || n.Op == runtime.Spread {
		for _, old := range g.nodes {
			if old.Op == n.Op && old.Extent == n.Extent && slices.Equal(old.args, args) && sameElements(old.View, n.View) {
				return old
			}
		}
	}
	added := &node{Node: n, args: args}
	g.nodes = append(g.nodes, added)
	return added
}

func sameElements(a, b runtime.View) bool {
	return a.Buffer == b.Buffer && a.Offset == b.Offset && slices.Equal(coalesce(a), coalesce(b))
}

// urgency runs steps in the diagram's order, except that scalars and totals go
// first: they cost little to keep, and what they read is then in cache and is freed soon.
func (g *group) urgency() int {
	if g.size == 1 || g.hurries {
		return 0
	}
	return g.opened
}

// step finishes the group. It stores those of its cells that have been given a buffer.
func (g *group) step() runtime.Step {
	if g.anchor != nil && len(g.nodes) == 0 {
		return g.anchor
	}
	loop := &runtime.Loop{Rows: g.rows, Cols: g.cols}
	if g.anchor == nil && !g.reduces {
		loop.Rows, loop.Cols = 1, g.size
	}
	for i, n := range g.nodes {
		n.index = i
		for _, arg := range n.args {
			n.Args = append(n.Args, arg.index)
		}
		loop.Nodes = append(loop.Nodes, n.Node)
		for _, c := range n.cells {
			if c.buffer >= 0 {
				loop.Stores = append(loop.Stores, runtime.Store{Node: i, View: plan.Whole(c.buffer, c.size)})
			}
		}
		for _, place := range n.places {
			loop.Stores = append(loop.Stores, runtime.Store{Node: i, View: place})
		}
	}
	if g.anchor != nil {
		*g.epilogue = loop
	}
	return cmp.Or[runtime.Step](g.anchor, loop)
}
