package array

import (
	"fmt"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// Classes is a partition of the indices of an array. The classes are numbered
// in the order of their first members.
type Classes struct {
	Of    []int32 // the class of each index
	First []int32 // the first member of each class
}

// Components returns the connected components of the graph with an edge between
// left[i] and right[i] for each i. Goroutines share one union-find forest and
// unite the ends of their edges; a prefix sum then numbers the roots.
func Components(left, right []int32, vertices int) (Classes, error) {
	if len(left) != len(right) {
		return Classes{}, fmt.Errorf("edges have %d left ends but %d right ends", len(left), len(right))
	}
	for _, ends := range [...][]int32{left, right} {
		if err := checkIndex(ends, vertices); err != nil {
			return Classes{}, err
		}
	}
	parents, err := Arange(0, vertices)
	if err != nil {
		return Classes{}, err
	}
	bulk.Each(len(left), func(low, high int) {
		for i := low; i < high; i++ {
			forest(parents).unite(left[i], right[i])
		}
	})
	return forest(parents).classes()
}

// A forest is a union-find structure that goroutines share without locks. A
// parent is never above its child, so each tree's root is its least vertex
// however the unions interleave.
type forest []int32

// root finds the root of a vertex, and halves the path to it.
func (f forest) root(vertex int32) int32 {
	for {
		parent := atomic.LoadInt32(&f[vertex])
		grandparent := atomic.LoadInt32(&f[parent])
		if parent == grandparent {
			return parent
		}
		// Any ancestor is a valid parent, so losing this race is harmless.
		atomic.CompareAndSwapInt32(&f[vertex], parent, grandparent)
		vertex = grandparent
	}
}

func (f forest) unite(a, b int32) {
	for {
		a, b = f.root(a), f.root(b)
		if a == b {
			return
		}
		// The swap fails if another goroutine has given the higher root a parent.
		lower, higher := min(a, b), max(a, b)
		if atomic.CompareAndSwapInt32(&f[higher], higher, lower) {
			return
		}
	}
}

// classes numbers the trees.
func (f forest) classes() (Classes, error) {
	rootsBefore, err := scan(len(f), func(into []int32, low int) (roots int64, _ error) {
		for i := range into {
			if int(f[low+i]) == low+i {
				roots++
			}
			into[i] = int32(roots)
		}
		return roots, nil
	})
	if err != nil {
		return Classes{}, err
	}
	classes := Classes{bulk.Unset(len(f)), bulk.Unset(int(rootsBefore[len(f)]))}
	bulk.Each(len(f), func(low, high int) {
		for vertex := int32(low); vertex < int32(high); vertex++ {
			root := f.root(vertex)
			classes.Of[vertex] = rootsBefore[root]
			if root == vertex {
				classes.First[rootsBefore[root]] = root
			}
		}
	})
	return classes, nil
}
