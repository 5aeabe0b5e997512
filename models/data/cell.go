package data

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models/internal/gaps"
)

// A cell is one float. Text hides in the spare bits of a NaN, as the number of a
// word in its column; word 0 is an empty cell. So every kind of cell takes four
// bytes, even in a column that mixes them.
const (
	doubleNaN, doubleWords = 0x7ff8 << 48, 1<<51 - 1
	singleNaN, singleWords = 0x7fc0 << 16, 1<<22 - 1

	// Above these, float32 and float64 skip whole numbers.
	largestSingle, largestDouble = 1 << 24, 1 << 53
)

// A word is a cell that no number spells.
type word struct {
	text   string
	number float64 // NaN unless the word is one of the likes of 007, $5 or 12%
}

func wordCell(n int) float64 { return math.Float64frombits(doubleNaN | uint64(n)) }

func isWord(cell float64) bool { return math.IsNaN(cell) }

func wordOf(cell float64) int { return int(math.Float64bits(cell) & doubleWords) }

func numberCell(number float64) float64 {
	if math.IsNaN(number) {
		return wordCell(0)
	}
	return number + 0 // -0 and 0 are one label
}

// A chunk holds its cells in one of two widths.
type chunk struct {
	singles *[chunkRows]float32
	doubles *[chunkRows]float64
}

// pack copies a full chunk, as float32 unless that would blur large whole
// numbers, which may be labels, or numbers that lie very close together.
func pack(cells []float64) chunk {
	singles, exact := new([chunkRows]float32), true
	low, high := math.Inf(1), math.Inf(-1)
	for i, cell := range cells {
		if isWord(cell) {
			if wordOf(cell) > singleWords {
				return chunk{doubles: (*[chunkRows]float64)(slices.Clone(cells))}
			}
			singles[i] = math.Float32frombits(singleNaN | uint32(wordOf(cell)))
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
	if !exact && (max(-low, high) > largestSingle || areClose(low, high, 2*closeness)) {
		return chunk{doubles: (*[chunkRows]float64)(slices.Clone(cells))}
	}
	return chunk{singles: singles}
}

// closeness is the range, relative to their size, below which float32 would
// tell fewer than about a thousand of a column's values apart.
const closeness = 1e-4

func areClose(low, high, relative float64) bool {
	const tiny = 1e-30 // near where float32 ends
	size := max(-low, high)
	return high-low <= relative*size || size < tiny
}

func widen(single float32) float64 {
	if cell := float64(single); !isWord(cell) {
		return cell
	}
	return wordCell(int(math.Float32bits(single) & singleWords))
}

// parseNumber returns NaN for anything but a finite decimal number.
func parseNumber(cell string) float64 {
	if cell == "" || cell[0] > '9' {
		return math.NaN()
	}
	number, err := strconv.ParseFloat(cell, 64)
	if err != nil || math.IsInf(number, 0) || strings.ContainsAny(cell, "_xX") {
		return math.NaN()
	}
	return numberCell(number)
}

// isCode recognises digits that a number would spell otherwise: those with
// leading zeros, such as 007, and those too long for float64.
func isCode(cell string) bool {
	const exactDigits = 15
	return len(cell) > 1 && (cell[0] == '0' || len(cell) > exactDigits) && strings.Trim(cell, "0123456789") == ""
}

// spellsMissing reports whether text is one of the usual ways to leave a gap.
func spellsMissing(text string) bool {
	const longest = len("missing")
	return len(text) <= longest && slices.Contains(gaps.Spellings, strings.ToLower(text))
}

func (c *column) word(cell float64) word {
	if n := wordOf(cell); n > 0 {
		return c.words[n-1]
	}
	return word{number: math.NaN()}
}

// number returns NaN for a cell that is no number.
func (c *column) number(cell float64) float64 {
	if isWord(cell) {
		return c.word(cell).number
	}
	return cell
}

// spell returns a cell as text, the same for 1 and 1.0 and in either width.
func (c *column) spell(cell float64) string {
	switch {
	case isWord(cell):
		return c.word(cell).text
	case math.Abs(cell) > largestSingle:
		return strconv.FormatFloat(cell, 'f', -1, 64)
	}
	return strconv.FormatFloat(float64(float32(cell)), 'f', -1, 32)
}

func (c *column) label(row int) string { return c.spell(c.cell(row)) }
