package runtime

import (
	"math"
	"testing"

	"github.com/apache/arrow/go/v15/arrow/memory"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/runtime/internal/check"
)

func TestTablesAndArenasComeFromArrow(t *testing.T) {
	allocator := memory.NewCheckedAllocator(array.Allocator())
	array.SetAllocator(allocator)
	defer array.SetAllocator(nil)
	const constantBytes = 4096
	for _, arenaBytes := range []int{1 << 10, 3 << 20} {
		before := allocator.CurrentAlloc()
		constant := Buffer{Storage: Constant, Len: constantBytes / 4, Data: make([]byte, constantBytes)}
		p, err := Link(&Code{ArenaBytes: arenaBytes, Buffers: []Buffer{constant}}, Options{})
		require.NoError(t, err)
		linked := allocator.CurrentAlloc()
		require.Greater(t, linked-before, constantBytes+Alignment)
		_, err = p.Bind()
		require.NoError(t, err)
		require.GreaterOrEqual(t, allocator.CurrentAlloc()-linked, arenaBytes)
	}
}

func TestMemoryThatIsNotThereIsAnError(t *testing.T) {
	const outputs = 1 << 10
	length := min(math.MaxInt32, check.MaxArenaBytes)
	if memlimit.Available() > outputs*int64(length) {
		t.Skip("no limit is known")
	}
	d := &draft{}
	for range outputs {
		d.output(F64, length)
	}
	p, err := Link(&d.Code, Options{})
	require.NoError(t, err)
	var refusal *memlimit.Error
	_, err = p.Bind()
	require.ErrorAs(t, err, &refusal)
	_, err = p.Run()
	require.ErrorAs(t, err, &refusal)
}
