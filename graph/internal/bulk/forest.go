package bulk

import "sync/atomic"

// A Forest holds the parent of each vertex. A root is its own parent. Goroutines
// share one without locks.
type Forest []int32

// NewForest returns n roots.
func NewForest(n int) Forest {
	parents := Unset(n)
	Each(n, func(low, high int) {
		for vertex := low; vertex < high; vertex++ {
			parents[vertex] = int32(vertex)
		}
	})
	return parents
}

// Root finds the root of a vertex, and halves the path to it.
func (f Forest) Root(vertex int32) int32 {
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

// Roots returns the root of each of the vertices.
func (f Forest) Roots(vertices []int32) []int32 {
	// Most paths are short. Their first steps have a loop each, without a branch,
	// so that the processor can overlap the cache misses.
	const atOnce, firstSteps = 256, 3
	roots := Unset(len(vertices))
	Each(len(vertices), func(low, high int) {
		copy(roots[low:high], vertices[low:high])
		for ; low < high; low += atOnce {
			batch := roots[low:min(low+atOnce, high)]
			for range firstSteps {
				for i, vertex := range batch {
					batch[i] = atomic.LoadInt32(&f[vertex])
				}
			}
			for i, vertex := range batch {
				batch[i] = f.Root(vertex)
			}
		}
	})
	return roots
}

// Unite joins the trees of two vertices. The lower root becomes the parent, so
// each tree's root is its least vertex however the unions interleave.
func (f Forest) Unite(a, b int32) {
	for {
		a = f.Root(a)
		b = f.Root(b)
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
