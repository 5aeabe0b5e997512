package term

import (
	"errors"
	"iter"
)

var errNoTerm = errors.New("the term is nil, or was not made by a Builder")

// A Term is an expression that denotes a diagram, if its types match. It is
// immutable and safe to share.
//
// Leaves are numbered from left to right, and operator j is the ; or ⊗ that is
// written between leaves j and j+1.
type Term struct {
	// Nodes are in the order they are written: leaf i is node 2i, and operator j
	// is node 2j+1. So a node is a right child exactly when it follows its parent.
	kinds       []Kind
	parents     []int32 // the root's is the number of nodes
	left, right []int32 // the children of each operator
	root        int32
	leaves      []int32 // the row of each leaf in atoms
	atoms       atoms
}

// A Kind says what a node of a term is.
type Kind int32

// The kinds of leaf, and the two operators.
const (
	Generator Kind = iota
	Identity
	Twist
	Spider
	Embedded // a whole diagram
	composition
	tensor
)

// Leaves returns the kind of each leaf, from left to right.
func (t *Term) Leaves() []Kind {
	if t.missing() {
		return nil
	}
	kinds := make([]Kind, len(t.leaves))
	for leaf := range kinds {
		kinds[leaf] = t.kinds[2*leaf]
	}
	return kinds
}

func (t *Term) missing() bool { return t == nil || len(t.leaves) == 0 }

// A visit is one of the times that a walk round the tree passes a node.
type visit int

const (
	atLeaf visit = iota
	beforeChildren
	betweenChildren
	afterChildren
)

// eulerTour walks round the tree from left to right. It climbs by the parent links,
// so it needs no stack.
func (t *Term) eulerTour() iter.Seq2[int32, visit] {
	return func(yield func(int32, visit) bool) {
		node, when := t.root, arrival(t.root)
		for int(node) < len(t.kinds) && yield(node, when) {
			parent := t.parents[node]
			switch {
			case when == beforeChildren:
				node = t.left[node/2]
				when = arrival(node)
			case when == betweenChildren:
				node = t.right[node/2]
				when = arrival(node)
			case node < parent:
				node = parent
				when = betweenChildren
			default:
				node = parent
				when = afterChildren
			}
		}
	}
}

func arrival(node int32) visit {
	if isLeaf(node) {
		return atLeaf
	}
	return beforeChildren
}

func isLeaf(node int32) bool { return node%2 == 0 }

// span returns the first and last leaves under a node.
func (t *Term) span(node int32) (first, last int) {
	low, high := node, node
	for !isLeaf(low) {
		low = t.left[low/2]
	}
	for !isLeaf(high) {
		high = t.right[high/2]
	}
	return int(low / 2), int(high / 2)
}
