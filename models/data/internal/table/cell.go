package table

import (
	"math"
	"slices"
)

// A cell is one float. Text is stored in the spare bits of a NaN, as the number of
// a word in its column; word 0 is an empty cell. So every kind of cell takes four
// bytes, even in a column that mixes them.
const (
	doubleNaN, doubleWords = 0x7ff8 << 48, 1<<51 - 1
	singleNaN, singleWords = 0x7fc0 << 16, 1<<22 - 1
)

// Above these, float32 and float64 skip whole numbers.
const (
	LargestSingle = 1 << 24
	LargestDouble = 1 << 53
)

func wordCell(n int) float64 { return math.Float64frombits(doubleNaN | uint64(n)) }

// IsWord reports whether a cell is text or empty, and not a plain number.
func IsWord(cell float64) bool { return math.IsNaN(cell) }

// WordOf returns the number of a cell's word in its column.
func WordOf(cell float64) int { return int(math.Float64bits(cell) & doubleWords) }

// numberCell makes an empty cell of a number that is not finite.
func numberCell(number float64) float64 {
	if math.IsNaN(number - number) {
		return wordCell(0)
	}
	return number + 0 // -0 and 0 are one label
}

// ChunkRows is how many cells are stored together, so that a column grows
// without being copied.
const ChunkRows = 1 << 12

// A chunk holds its cells in one of two widths.
type chunk struct {
	singles *[ChunkRows]float32
	doubles *[ChunkRows]float64
}

func packDoubles(cells []float64) chunk {
	return chunk{doubles: (*[ChunkRows]float64)(slices.Clone(cells))}
}

// pack copies a full chunk, as float32 unless that would blur large whole
// numbers, which may be labels, or numbers that lie very close together.
func pack(cells []float64) chunk {
	singles := new([ChunkRows]float32)
	exact := true
	low, high := math.Inf(1), math.Inf(-1)
	for i, cell := range cells {
		if IsWord(cell) {
			if WordOf(cell) > singleWords {
				return packDoubles(cells)
			}
			singles[i] = math.Float32frombits(singleNaN | uint32(WordOf(cell)))
			continue
		}
		singles[i] = float32(cell)
		exact = exact && float64(singles[i]) == cell
		if cell < low {
			low = cell
		}
		if cell > high {
			high = cell
		}
	}
	// The margin makes sure that every chunk of a column that is close is kept whole.
	if !exact && (max(-low, high) > LargestSingle || areWithin(low, high, 2*closeness)) {
		return packDoubles(cells)
	}
	return chunk{singles: singles}
}

// closeness is the range, relative to their size, below which float32 would
// tell fewer than about a thousand of a column's values apart.
const closeness = 1e-4

func areWithin(low, high, relative float64) bool {
	const tiny = 1e-30 // near where float32 ends
	size := max(-low, high)
	return high-low <= relative*size || size < tiny
}

func widen(single float32) float64 {
	cell := float64(single)
	if IsWord(cell) {
		return wordCell(int(math.Float32bits(single) & singleWords))
	}
	return cell
}
