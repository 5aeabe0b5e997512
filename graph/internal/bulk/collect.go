package bulk

import (
	"slices"
	"sync/atomic"
)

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

// Any covers the indices below length with calls of work, and reports whether one
// of them returned true. Every call is made in any case.
func Any(length int, work func(low, high int) bool) bool {
	var found atomic.Bool
	Each(length, func(low, high int) {
		if work(low, high) {
			found.Store(true)
		}
	})
	return found.Load()
}

// Filter lists, in order, the indices below length that keep accepts. Each chunk
// counts its own and then writes them, so keep is called twice for each index.
func Filter(length int, keep func(index int) bool) []int32 {
	s := SplitOf(length)
	starts := make([]int, s.Chunks+1)
	s.Run(func(chunk, low, high int) {
		count := 0
		for index := low; index < high; index++ {
			if keep(index) {
				count++
			}
		}
		starts[chunk+1] = count
	})
	for chunk := range s.Chunks {
		starts[chunk+1] += starts[chunk]
	}
	kept := Unset(starts[s.Chunks])
	s.Run(func(chunk, low, _ int) {
		own := kept[starts[chunk]:starts[chunk+1]]
		for index := low; len(own) > 0; index++ {
			if keep(index) {
				own[0] = int32(index)
				own = own[1:]
			}
		}
	})
	return kept
}

// RunStarts returns where each key below bound starts among sorted keys, and then their number.
func RunStarts(sorted []int32, bound int) []int32 {
	starts := Unset(bound + 1)
	Each(len(starts), func(low, high int) {
		next, _ := slices.BinarySearch(sorted, int32(low))
		for key := low; key < high; key++ {
			for next < len(sorted) && int(sorted[next]) < key {
				next++
			}
			starts[key] = int32(next)
		}
	})
	return starts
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
