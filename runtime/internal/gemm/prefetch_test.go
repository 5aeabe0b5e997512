package gemm

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestThePartsOfAResultShareOutAStream(t *testing.T) {
	const rows, rowStep, bytes = 10, 1024, 512
	s := Stream{At: aligned(rows * rowStep), Rows: rows, RowStep: rowStep, Bytes: bytes, Written: true}
	w := make(prefetchList, 0, mostRanges)
	for _, r := range []rectangle{{0, 3, 0, 2}, {0, 3, 2, 6}, {3, 4, 0, 8}} {
		w.addShare(s, r, 7, 8)
	}
	asked := make([]int, rows*rowStep)
	for _, r := range w {
		assert.NotZero(t, r.from&toWrite)
		for at := r.from &^ toWrite; at < r.until; at++ {
			asked[at-uintptr(s.At)]++
		}
	}
	for i, times := range asked {
		if want := min(1, max(0, bytes-i%rowStep)); times != want {
			t.Fatalf("byte %d is asked for %d times, not %d", i, times, want)
		}
	}
}

func TestAPrefetchListNeverOutgrowsItsRoom(t *testing.T) {
	room := make(prefetchList, 4)
	w := room[:0:3]
	w.addRows(640, 5, 128, 64, 0)
	w.addRows(640, 5, 128, 128, 0)
	assert.Equal(t, room[:3], w)
	assert.Zero(t, room[3])
}
