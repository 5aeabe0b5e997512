package array

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/rdcc/rdcc/graph/internal/bulk"
)

func TestMaxAndShiftedConcatenation(t *testing.T) {
	onAnyThreads(t, func(t *rapid.T) {
		list := drawList(t, size(t, 0), 0, 50)
		require.Equal(t, slices.Max(append([]int32{7}, list.Values()...)), Max(list.Values(), 7))
		parts, shifts := make([][]int32, list.Len()), below(t, 3, list.Len())
		var want []int32
		for i := range parts {
			parts[i] = list.At(i)
			for _, value := range parts[i] {
				want = append(want, value+shifts[i])
			}
		}
		same(t, want, must(ConcatenateShifted(parts, shifts)))
	})
}

// Arrays are allocated uncleared, so each run starts with a heap full of litter.
func TestLargeResultsDependOnNeitherThreadsNorOldMemory(t *testing.T) {
	n, random := 12*bulk.Grain+5, rand.New(rand.NewPCG(1, 2))
	draw := func(bound int32) []int32 {
		values := make([]int32, n)
		for i := range values {
			values[i] = random.Int32N(bound)
		}
		return values
	}
	left, right, sizes := draw(int32(n)), draw(int32(n)), draw(3)
	sizes[n/2] = int32(n) // one segment that many chunks share
	results := func(threads int) [][]int32 {
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(threads))
		for i := range 64 {
			runtime.KeepAlive(slices.Repeat([]int32{math.MinInt32 + int32(threads)}, n+i))
		}
		runtime.GC()
		shape := must(SegmentsOfSizes(sizes))
		list := shape.Arange()
		components, rows := must(Components(left[:n/2], right[:n/2], n)), must(Distinct(sizes, list))
		return [][]int32{
			must(Zeros(n)), must(Arange(3, n)), {int32(Sum(sizes)), Max(left, 0)}, shape.Offsets(),
			must(Sort(left, n)), must(Concatenate(left, nil, right)), must(Gather(left, right)), must(Scatter(left, right, n)),
			list.Values(), must(shape.Repeat(left)).Values(), must(shape.Indices(left)).Values(),
			must(list.Select(right)).Values(), must(Zip(list, list)).Values(),
			components.Of, components.First, rows.Of, rows.First,
		}
	}
	want := results(1)
	for _, threads := range []int{2, 3, 8} {
		for i, got := range results(threads) {
			require.True(t, slices.Equal(want[i], got), "result %d on %d threads", i, threads)
		}
	}
}
