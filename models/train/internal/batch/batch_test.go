package batch

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestShufflingDependsOnTheSeedAndEpochAlone(t *testing.T) {
	order := make([]int, 50)
	shuffled := func(seed uint64, epoch int) []int {
		shuffle(order, seed, epoch)
		return slices.Clone(order)
	}
	first := shuffled(1, 1)
	assert.NotEqual(t, first, shuffled(1, 2))
	assert.NotEqual(t, first, shuffled(2, 1))
	assert.Equal(t, first, shuffled(1, 1))
	assert.Len(t, slices.Compact(slices.Sorted(slices.Values(first))), 50)
}
