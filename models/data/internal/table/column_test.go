package table

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestCellsSurviveStorage(t *testing.T) {
	for _, cells := range [][]string{
		{"1.5", "", "cat", "007", "NA", "-3", "0.1"},
		{"16777217", "16777219", "dog"},
		{"12345678901234567891", "12345678901234567892"},
	} {
		c := &Column{}
		for row := range 2*ChunkRows + 5 {
			c.AddText(cells[row%len(cells)])
		}
		for row := range c.Len() {
			require.Equal(t, cells[row%len(cells)], c.Label(row))
		}
	}
}

func TestOrdinaryNumbersTakeFourBytes(t *testing.T) {
	for _, precise := range []bool{false, true} {
		c := &Column{Precise: precise}
		for row := range ChunkRows {
			c.AddNumber(float64(row) / 7)
		}
		assert.Equal(t, precise, c.chunks[0].singles == nil)
		c.Release(0)
		assert.Zero(t, c.chunks[0])
	}
}
