package term

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/graph/array"
)

// A Method is a way to compute the ancestor maps. All give the same result.
type Method int

const (
	// TopDown is one sequential pass, with linear work.
	TopDown Method = iota
	// PointerJumping is the paper's method: a parallel gather over all the nodes,
	// repeated about log₂(depth) times.
	PointerJumping
)

// Ancestors returns the paper's ancestor maps a_L and a_R, which say where each
// of the n leaves is plugged in.
//
// If operator j is the nearest ; that has leaf i on its right, then left[i] is
// j+1. If there is none it is 0, and the leaf's source is part of the term's.
// If operator j is the nearest ; that has leaf i on its left, then right[i] is j.
// If there is none it is n-1, and the leaf's target is part of the term's.
func (t *Term) Ancestors(method Method) (left, right []int32, err error) {
	if t.missing() {
		return nil, nil, errNoTerm
	}
	switch method {
	case TopDown:
		left, right = t.topDown()
		return left, right, nil
	case PointerJumping:
		left, leftErr := t.pointerJumping(true)
		right, rightErr := t.pointerJumping(false)
		return left, right, cmp.Or(leftErr, rightErr)
	}
	return nil, nil, fmt.Errorf("there is no ancestor method %d", method)
}

// topDown hands each node's ancestors down to its children.
func (t *Term) topDown() (left, right []int32) {
	type pending struct{ node, left, right int32 }
	left = make([]int32, len(t.leaves))
	right = make([]int32, len(t.leaves))
	for stack := []pending{{t.root, 0, int32(len(t.leaves) - 1)}}; len(stack) > 0; {
		top := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		i := top.node / 2
		if isLeaf(top.node) {
			left[i] = top.left
			right[i] = top.right
			continue
		}
		first, second := pending{t.left[i], top.left, top.right}, pending{t.right[i], top.left, top.right}
		if t.kinds[top.node] == composition {
			first.right = i
			second.left = i + 1
		}
		stack = append(stack, first, second)
	}
	return left, right
}

// pointerJumping finds the left ancestors, or the right ones, by squaring the ancestor
// graph until it stops changing. The paper's graph has a vertex for each side of
// each node; here a child stands for its side of its parent, which halves it.
func (t *Term) pointerJumping(leftward bool) ([]int32, error) {
	next := slices.Clone(t.parents)
	for i, parent := range t.parents {
		node := int32(i)
		isRightChild := parent < node
		if node == t.root || t.kinds[parent] == composition && isRightChild == leftward {
			next[node] = node
		}
	}
	for settled := false; !settled; {
		squared, err := array.Gather(next, next)
		if err != nil {
			return nil, err
		}
		settled = slices.Equal(next, squared)
		next = squared
	}
	ancestors := make([]int32, len(t.leaves))
	for leaf := range ancestors {
		stop := next[2*leaf]
		switch {
		case !leftward:
			ancestors[leaf] = t.parents[stop] / 2 // the root's parent, 2n-1, gives n-1
		case stop != t.root:
			ancestors[leaf] = t.parents[stop]/2 + 1
		}
	}
	return ancestors, nil
}
