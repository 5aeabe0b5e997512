package plan

import (
	"math/bits"
	"slices"

	"github.com/rdcc/rdcc/runtime"
)

// PlanArena gives each temporary a place in the arena for as long as it lives,
// and drops the buffers that nothing uses.
//
// It plays the program through an allocator: before each step it allocates the buffers
// that the step is the first to touch, and afterwards frees those that it is the last to.
// The allocator has segregated free lists, and merges free neighbours.
func (d *Draft) PlanArena() {
	d.dropUnused()
	born, die := make([][]int, len(d.Steps)), make([][]int, len(d.Steps))
	for b, life := range d.lifetimes() {
		if d.Buffers[b].Storage == runtime.Temporary && d.Buffers[b].Len > 0 {
			born[life.first] = append(born[life.first], b)
			die[life.last] = append(die[life.last], b)
		}
	}
	bytes := func(b int) int {
		n := d.Buffers[b].Len * d.Buffers[b].DType.Size()
		return (n + runtime.Alignment - 1) / runtime.Alignment * runtime.Alignment
	}
	a := arena{endOf: map[int]int{}, startOf: map[int]int{}}
	for i := range d.Steps {
		for _, b := range born[i] {
			d.Buffers[b].Offset = a.allocate(bytes(b))
		}
		for _, b := range die[i] {
			start := d.Buffers[b].Offset
			a.release(start, start+bytes(b))
		}
	}
	d.ArenaBytes = a.size
}

func (d *Draft) dropUnused() {
	to := map[int]int{}
	var kept []runtime.Buffer
	for b, life := range d.lifetimes() {
		if life.first >= 0 || d.Buffers[b].Storage == runtime.External {
			to[b] = len(kept)
			kept = append(kept, d.Buffers[b])
		}
	}
	d.rename(to)
	d.Buffers = kept
}

// arena hands out ranges of bytes. It prefers those freed last, which are the
// likeliest to be in cache.
type arena struct {
	size           int
	endOf, startOf map[int]int // of each free range, by its other edge
	// bySize[k] stacks the free ranges whose size has k bits. Entries that have
	// since been merged are dropped as they surface.
	bySize [64][]extent
}

type extent struct{ start, end int }

// searchDepth bounds the look through one stack, which keeps planning linear.
const searchDepth = 8

// allocate returns the start of a range of so many bytes.
func (a *arena) allocate(size int) int {
	if e, ok := a.findFree(size); ok {
		a.remove(e)
		a.insert(extent{e.start + size, e.end})
		return e.start
	}
	// Grow, starting within the free range at the end if there is one.
	start, ok := a.startOf[a.size]
	if !ok {
		start = a.size
	}
	a.remove(extent{start, a.size})
	a.size = max(a.size, start+size)
	a.insert(extent{start + size, a.size})
	return start
}

// findFree looks for a range that is large enough, in the smallest class that has one.
func (a *arena) findFree(size int) (extent, bool) {
	for class := bits.Len(uint(size)); class < len(a.bySize); class++ {
		stack := a.bySize[class]
		for len(stack) > 0 && !a.isFree(stack[len(stack)-1]) {
			stack = stack[:len(stack)-1]
		}
		a.bySize[class] = stack

		top := stack[max(0, len(stack)-searchDepth):]
		for _, e := range slices.Backward(top) {
			if a.isFree(e) && e.end-e.start >= size {
				return e, true
			}
		}
	}
	return extent{}, false
}

// release frees a range, and merges it with its free neighbours.
func (a *arena) release(start, end int) {
	if before, ok := a.startOf[start]; ok {
		a.remove(extent{before, start})
		start = before
	}
	if after, ok := a.endOf[end]; ok {
		a.remove(extent{end, after})
		end = after
	}
	a.insert(extent{start, end})
}

func (a *arena) isFree(e extent) bool { return a.endOf[e.start] == e.end }

func (a *arena) remove(e extent) {
	delete(a.endOf, e.start)
	delete(a.startOf, e.end)
}

func (a *arena) insert(e extent) {
	if e.start < e.end {
		a.endOf[e.start] = e.end
		a.startOf[e.end] = e.start
		class := bits.Len(uint(e.end - e.start))
		a.bySize[class] = append(a.bySize[class], e)
	}
}
