package fuse

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/plan"
	"github.com/rdcc/rdcc/runtime"
)

// group is a step in the making: a loop, a kernel, or a product with its epilogue.
type group struct {
	size       int
	rows, cols int // set once the group has an anchor or a reduction; it never has both
	reduces    bool
	anchor     runtime.Step   // the step that is not a loop, if any
	epilogue   **runtime.Loop // where the anchor keeps its loop
	nodes      []*node

	opened            int // the clock at its first operation
	onlyTotalsColumns bool
	isClosed          bool
	mergedInto        *group // its parent, in a union-find forest
}

// node is one value of a group's loop.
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

// close lets nothing more join a group, and gives it its place among the steps. It may be nil.
func (f *fuser) close(g *group) {
	if g.isOpen() {
		g.root().isClosed = true
		f.closed = append(f.closed, g.root())
	}
}

// hasGrid reports whether the group's rows and columns are fixed.
func (g *group) hasGrid() bool { return g.anchor != nil || g.reduces }

// absorb merges another open group into g, if they can share one loop.
func (g *group) absorb(other *group, limits Limits) bool {
	if g == other {
		return true
	}
	if g.size != other.size || len(g.nodes)+len(other.nodes) >= limits.Nodes {
		return false
	}
	// A step has one anchor at most, and an epilogue cannot reduce.
	sameReductions := g.reduces && other.reduces && g.rows == other.rows && g.cols == other.cols
	if g.hasGrid() && other.hasGrid() && !sameReductions {
		return false
	}

	if other.hasGrid() {
		g.rows, g.cols = other.rows, other.cols
		g.reduces = other.reduces
		g.anchor, g.epilogue = other.anchor, other.epilogue
	}
	g.nodes = append(g.nodes, other.nodes...)
	g.opened = min(g.opened, other.opened)
	other.nodes = nil
	other.mergedInto = g
	return true
}

// add returns a node of the group, which is new unless it has an equal one.
func (g *group) add(n runtime.Node, args ...*node) *node {
	added := &node{Node: n, args: args}
	if i := slices.IndexFunc(g.nodes, added.repeats); i >= 0 {
		return g.nodes[i]
	}
	g.nodes = append(g.nodes, added)
	return added
}

// repeats reports whether n loads or spreads what another node does.
func (n *node) repeats(other *node) bool {
	if n.Op != runtime.Load && n.Op != runtime.Spread || n.Op != other.Op {
		return false
	}
	return n.Extent == other.Extent && slices.Equal(n.args, other.args) && sameElements(n.View, other.View)
}

// priority runs steps in the diagram's order, except that scalars and totals go
// first: they cost little to keep, and what they read is then in cache and is freed soon.
func (g *group) priority() int {
	if g.size == 1 || g.onlyTotalsColumns {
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
	if !g.hasGrid() {
		// The linker is free to choose a grid.
		loop.Rows, loop.Cols = 1, g.size
	}
	for i, n := range g.nodes {
		// Groups that were merged may each have loaded the same elements.
		if earlier := slices.IndexFunc(g.nodes[:i], n.repeats); earlier >= 0 {
			n.index = g.nodes[earlier].index
		} else {
			n.index = len(loop.Nodes)
			for _, arg := range n.args {
				n.Args = append(n.Args, arg.index)
			}
			loop.Nodes = append(loop.Nodes, n.Node)
		}
		for _, c := range n.cells {
			if c.buffer >= 0 {
				loop.Stores = append(loop.Stores, runtime.Store{Node: n.index, View: plan.Whole(c.buffer, c.size)})
			}
		}
		for _, place := range n.places {
			loop.Stores = append(loop.Stores, runtime.Store{Node: n.index, View: place})
		}
	}
	if g.anchor == nil {
		return loop
	}
	*g.epilogue = loop
	return g.anchor
}
