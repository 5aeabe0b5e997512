package rewrite

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"

	"github.com/rdcc/rdcc/graph"
)

// A Rule replaces one circuit by another of the same type. It is immutable and safe to share.
type Rule struct{ left, right *net }

// ErrNotConvex is the error for a match that a path of the host leaves and re-enters.
var ErrNotConvex = errors.New("the match is not convex: a path leaves it and comes back")

var errNoRule = errors.New("the rule was not made by NewRule")

// NewRule returns the rule left ⇒ right.
func NewRule(left, right *graph.Diagram) (*Rule, error) {
	from, leftErr := newNet("the rule's left side", left)
	to, rightErr := newNet("the rule's right side", right)
	if err := cmp.Or(leftErr, rightErr); err != nil {
		return nil, err
	}
	if !slices.Equal(left.SourceType(), right.SourceType()) || !slices.Equal(left.TargetType(), right.TargetType()) {
		return nil, fmt.Errorf("the rule's left side has type %v → %v, but its right side has type %v → %v",
			left.SourceType(), left.TargetType(), right.SourceType(), right.TargetType())
	}
	return &Rule{from, to}, nil
}

// Apply rewrites the host at a match of the rule's left side, which it checks.
// The result is numbered afresh, in topological order. Each call copies the host;
// [Normalize] makes many steps for the price of one copy.
func (r *Rule) Apply(host *graph.Diagram, at Match) (*graph.Diagram, error) {
	if r == nil || r.left == nil {
		return nil, errNoRule
	}
	n, err := newNet("the host", host)
	if err != nil {
		return nil, err
	}
	m := newMatcher(r.left, n)
	if err := cmp.Or(
		m.embedAt("operation", at.Operations, site{firstOperation, firstOperation}, site{r.left.firstWire, n.firstWire}),
		m.embedAt("wire", at.Wires, site{r.left.firstWire, n.firstWire}, site{len(r.left.nodes), len(n.nodes)}),
	); err != nil {
		return nil, err
	}
	if !m.convex() {
		return nil, ErrNotConvex
	}
	m.replace(r.right)
	return n.diagram()
}

// embedAt embeds the pattern's nodes from first up to end where a caller's match puts them.
func (m *matcher) embedAt(kind string, numbers []int32, first, end site) error {
	want := end.pattern - first.pattern
	if len(numbers) != want {
		return fmt.Errorf("the match has %d %ss, but the rule's left side has %d", len(numbers), kind, want)
	}
	for i, number := range numbers {
		s := site{first.pattern + i, first.host + int(number)}
		if s.host < first.host || s.host >= end.host {
			return fmt.Errorf("the match names %s %d, but the host has %d", kind, number, end.host-first.host)
		}
		if m.embed(s) != fits {
			return fmt.Errorf("%s %d of the rule's left side does not match %s %d of the host", kind, i, kind, number)
		}
	}
	return nil
}

// replace swaps the embedding, which convex has just accepted, for a copy of
// another circuit. The copy's nodes go at the end of the host's.
func (m *matcher) replace(right *net) {
	host := m.host
	writers, readers := m.neighbours(upstream), m.neighbours(downstream)
	for _, id := range m.image[firstOperation:] {
		host.unlink(id)
		host.nodes[id] = node{kind: noKind}
	}
	m.release(0)

	offset := len(host.nodes) - firstOperation
	for _, n := range right.nodes[firstOperation:] {
		host.nodes = append(host.nodes, newNode(n.kind, len(n.links[upstream]), len(n.links[downstream])))
	}
	inHost := func(l link) link {
		switch l.node {
		case sourceNode:
			return writers[l.port]
		case targetNode:
			return readers[l.port]
		}
		return link{offset + l.node, l.port}
	}
	for id, n := range right.nodes {
		for port, to := range n.links[downstream] {
			host.connect(inHost(link{id, port}), inHost(to))
		}
	}

	// The copy must follow all that feeds it, and whatever it feeds must follow the copy.
	descendants := slices.SortedFunc(maps.Keys(m.descendants), func(x, y int) int { return cmp.Compare(host.position(x), host.position(y)) })
	last := m.lastWriter
	for id := range right.inOrder {
		host.insertAfter(last, offset+id)
		last = offset + id
	}
	for _, id := range descendants {
		host.unlink(id)
		host.insertAfter(last, id)
		last = id
	}
}
