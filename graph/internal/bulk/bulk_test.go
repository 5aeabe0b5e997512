package bulk

import (
	"runtime"
	"slices"
	"sync"
	"testing"
	"unsafe"

	"github.com/stretchr/testify/assert"
)

func TestConcurrentCallersEachCoverEveryIndexOnce(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(3))
	var callers sync.WaitGroup
	for _, length := range []int{0, 1, 2*Grain - 1, 2 * Grain, 7*Grain + 3, 100 * Grain} {
		callers.Go(func() {
			visits := Filled(length, 0)
			Each(length, func(low, high int) {
				for i := low; i < high; i++ {
					visits[i]++
				}
			})
			assert.True(t, slices.Equal(slices.Repeat([]int32{1}, length), visits), length)
		})
	}
	callers.Wait()
}

func TestUnsetMemoryIsAlignedAndOutlivesCollections(t *testing.T) {
	for _, n := range []int{1, 15, 1000, hugePage} {
		kept := Unset(n)
		assert.Zero(t, uintptr(unsafe.Pointer(&kept[0]))%64)
		want := slices.Repeat([]int32{7}, n)
		copy(kept, want)
		for range 3 {
			runtime.GC()
			Filled(n, 0)
		}
		assert.True(t, slices.Equal(want, kept), n)
	}
}
