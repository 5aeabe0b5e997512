package bulk

import "sync/atomic"

// All covers the indices below length with calls of check, a [Batch] at a time,
// and reports whether all returned true. It stops soon after one does not.
func All(length int, check func(low, high int) bool) bool {
	var failed atomic.Bool
	Each(length, func(low, high int) {
		for ; low < high && !failed.Load(); low += Batch {
			if !check(low, min(low+Batch, high)) {
				failed.Store(true)
			}
		}
	})
	return !failed.Load()
}

// Collect covers the indices below length with calls of find, which appends at
// most one value for each, and returns all the values in order.
func Collect(length int, find func(found []int32, low, high int) []int32) []int32 {
	s := SplitOf(length)
	parts := make([][]int32, s.Chunks)
	s.Run(func(chunk, low, high int) {
		var found []int32
		for ; low < high; low += Batch {
			if cap(found)-len(found) < Batch {
				found = append(Reserve(nil, 2*len(found)+Batch), found...)
			}
			found = find(found, low, min(low+Batch, high))
		}
		parts[chunk] = found
	})
	return s.Join(nil, parts)
}

// Reserve returns an empty slice with room for n, in old's memory if it fits.
func Reserve(old []int32, n int) []int32 {
	if cap(old) < n {
		return Unset(max(n, 2*cap(old)))[:0]
	}
	return old[:0]
}

// Join concatenates a part for each chunk, in old's memory if they fit.
func (s Split) Join(old []int32, parts [][]int32) []int32 {
	starts := make([]int, s.Chunks+1)
	for chunk := range s.Chunks {
		starts[chunk+1] = starts[chunk] + len(parts[chunk])
	}
	joined := Reserve(old, starts[s.Chunks])[:starts[s.Chunks]]
	s.Run(func(chunk, _, _ int) { copy(joined[starts[chunk]:], parts[chunk]) })
	return joined
}
