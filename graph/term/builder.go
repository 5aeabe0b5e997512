package term

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A Builder makes terms in linear time. The zero value is ready, and must not be
// copied once used. It copies the slices it is given, and keeps its first error,
// which Build returns.
type Builder struct {
	drafts []draft
	atoms  atoms
	err    error
}

// A Node is a subterm in one [Builder]. Each use of it is a separate copy.
type Node struct {
	builder *Builder
	index   int32
}

type draft struct {
	kind        Kind
	left, right int32 // an operator's drafts; a leaf has its row of atoms in left
	nodes       int32 // in the tree below, counting every use
	size        int32 // nodes, and the sizes of their atoms
}

// Generator adds one operation, source → target.
func (b *Builder) Generator(operation graph.Label, source, target []graph.Label) Node {
	b.checkLabels("a generator", []graph.Label{operation}, source, target)
	return b.leaf(atom{kind: Generator, value: operation, first: source, second: target})
}

// Identity adds the wires a → a.
func (b *Builder) Identity(a []graph.Label) Node {
	b.checkLabels("an identity", a)
	return b.leaf(atom{kind: Identity, first: a})
}

// Twist adds the symmetry upper ⊗ lower → lower ⊗ upper.
func (b *Builder) Twist(upper, lower []graph.Label) Node {
	b.checkLabels("a twist", upper, lower)
	return b.leaf(atom{kind: Twist, first: upper, second: lower})
}

// Spider adds what [graph.Spider] makes of the same arguments.
func (b *Builder) Spider(source, target []int32, wires []graph.Label) Node {
	b.checkLabels("a spider", wires)
	if wire, found := outside(len(wires), source, target); found {
		b.fail(fmt.Errorf("a spider names wire %d, but has %d wires", wire, len(wires)))
	}
	return b.leaf(atom{kind: Spider, first: source, second: target, third: wires})
}

// Leaf adds a whole diagram.
func (b *Builder) Leaf(d *graph.Diagram) Node {
	if d == nil {
		return b.fail(errors.New("a leaf's diagram is nil"))
	}
	return b.leaf(atom{kind: Embedded, diagram: d})
}

// Compose adds nodes[0] ; nodes[1] ; …, of at least one node. Types are checked
// when the term becomes a diagram.
func (b *Builder) Compose(nodes ...Node) Node {
	if len(nodes) == 0 {
		return b.fail(errors.New("a composition needs at least one node"))
	}
	return b.chain(composition, nodes)
}

// Tensor adds nodes[0] ⊗ nodes[1] ⊗ …. With no nodes it is the empty identity.
func (b *Builder) Tensor(nodes ...Node) Node {
	if len(nodes) == 0 {
		return b.Identity(nil)
	}
	return b.chain(tensor, nodes)
}

// Build returns the term under root, in time linear in its number of leaves.
// The builder can go on being used.
func (b *Builder) Build(root Node) (*Term, error) {
	if b == nil {
		return nil, errors.New("the builder is nil")
	}
	b.checkNodes(root)
	if b.err != nil {
		return nil, b.err
	}
	nodes := b.drafts[root.index].nodes
	t := &Term{
		kinds: make([]Kind, nodes), parents: make([]int32, nodes),
		left: make([]int32, nodes/2), right: make([]int32, nodes/2),
		leaves: make([]int32, nodes/2+1), atoms: b.atoms,
	}
	// A pending draft is to be laid out from the node start onwards.
	type pending struct{ draft, start, parent int32 }
	t.root = b.place(root.index, 0)
	for stack := []pending{{root.index, 0, nodes}}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		d := b.drafts[top.draft]
		node := b.place(top.draft, top.start)
		t.kinds[node] = d.kind
		t.parents[node] = top.parent
		if isLeaf(node) {
			t.leaves[node/2] = d.left
			continue
		}
		t.left[node/2] = b.place(d.left, top.start)
		t.right[node/2] = b.place(d.right, node+1)
		stack = append(stack, pending{d.left, top.start, node}, pending{d.right, node + 1, node})
	}
	return t, nil
}

// place returns the node of a draft whose first leaf is the node start.
func (b *Builder) place(index, start int32) int32 {
	d := b.drafts[index]
	if d.nodes > 1 {
		return start + b.drafts[d.left].nodes
	}
	return start
}

func (b *Builder) leaf(a atom) Node {
	if b == nil {
		return Node{}
	}
	row, err := b.atoms.add(a)
	if err != nil {
		return b.fail(tooLarge(err))
	}
	return b.add(draft{kind: a.kind, left: row, nodes: 1}, 1+a.size())
}

// chain joins the nodes with an operator, leaning left.
func (b *Builder) chain(operator Kind, nodes []Node) Node {
	if b == nil {
		return Node{}
	}
	b.checkNodes(nodes...)
	result := nodes[0]
	for _, next := range nodes[1:] {
		if b.err != nil {
			break
		}
		left, right := b.drafts[result.index], b.drafts[next.index]
		joined := draft{kind: operator, left: result.index, right: next.index, nodes: left.nodes + 1 + right.nodes}
		result = b.add(joined, int64(left.size)+1+int64(right.size))
	}
	return result
}

// add refuses an oversized term at once, since a few nodes that are used twice
// can stand for billions.
func (b *Builder) add(d draft, size int64) Node {
	if err := cmp.Or(bulk.CheckLength(size), bulk.CheckLength(int64(len(b.drafts))+1)); err != nil {
		return b.fail(tooLarge(err))
	}
	d.size = int32(size)
	b.drafts = append(b.drafts, d)
	return Node{b, int32(len(b.drafts) - 1)}
}

func tooLarge(err error) error { return fmt.Errorf("the term is too large: %w", err) }

func (b *Builder) checkNodes(nodes ...Node) {
	if slices.ContainsFunc(nodes, func(n Node) bool { return n.builder != b || int(n.index) >= len(b.drafts) }) {
		b.fail(errors.New("a node was not made by this builder"))
	}
}

func (b *Builder) checkLabels(owner string, lists ...[]graph.Label) {
	if label, found := outside(array.MaxLength, lists...); found {
		b.fail(fmt.Errorf("%s has label %d, but labels run from 0 to %d", owner, label, array.MaxLength-1))
	}
}

// outside finds a value that is negative or not below the bound.
func outside(bound int, lists ...[]int32) (value int32, found bool) {
	for _, list := range lists {
		for _, value := range list {
			if value < 0 || int(value) >= bound {
				return value, true
			}
		}
	}
	return 0, false
}

func (b *Builder) fail(err error) Node {
	if b != nil {
		b.err = cmp.Or(b.err, err)
	}
	return Node{}
}
