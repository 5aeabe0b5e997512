package array

import (
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// Sum adds up the values.
func Sum(values []int32) int64 {
	var total atomic.Int64
	bulk.Each(len(values), func(low, high int) {
		var partial int64
		for _, value := range values[low:high] {
			partial += int64(value)
		}
		total.Add(partial)
	})
	return total.Load()
}

// Max returns the greatest of floor and the values.
func Max(values []int32, floor int32) int32 {
	greatest := floor
	bulk.Each(len(values), func(low, high int) {
		if low < high {
			atomicMax(&greatest, slices.Max(values[low:high]))
		}
	})
	return greatest
}

// PrefixSum returns the sums of the first 0, 1, …, len(sizes) sizes, so the last
// is their total. No size may be negative.
func PrefixSum(sizes []int32) ([]int32, error) {
	return scan(len(sizes), func(into []int32, low int) (total int64, err error) {
		for i, size := range sizes[low : low+len(into)] {
			if size < 0 {
				return 0, fmt.Errorf("size %d at position %d is negative", size, low+i)
			}
			total += int64(size)
			into[i] = int32(total)
		}
		return total, nil
	})
}

// scan is a prefix sum of n sizes that need not exist as an array. The function
// accumulate stores the running totals of the sizes from low on, and returns the last.
// Each chunk is summed by itself, and then raised by the total of those before it.
func scan(n int, accumulate func(into []int32, low int) (int64, error)) ([]int32, error) {
	if err := bulk.CheckLength(int64(n)); err != nil {
		return nil, err
	}
	sums := bulk.Unset(n + 1)
	sums[0] = 0
	s := bulk.SplitOf(n)
	type outcome struct {
		before, total int64
		err           error
	}
	chunks := make([]outcome, s.Chunks)
	s.Run(func(chunk, low, high int) {
		chunks[chunk].total, chunks[chunk].err = accumulate(sums[low+1:high+1], low)
	})
	var total int64
	for i, chunk := range chunks {
		if chunk.err != nil {
			return nil, chunk.err
		}
		chunks[i].before = total
		total += chunk.total
	}
	if err := bulk.CheckLength(total); err != nil {
		return nil, err
	}
	if s.Chunks > 1 {
		s.Run(func(chunk, low, high int) {
			before, part := int32(chunks[chunk].before), sums[low+1:high+1]
			for i := range part {
				part[i] += before
			}
		})
	}
	return sums, nil
}
