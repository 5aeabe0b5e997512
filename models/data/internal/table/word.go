package table

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/rdcc/rdcc/models/data/internal/notation"
)

// A Word is a cell that no plain number spells.
type Word struct {
	Text    string
	Number  float64 // NaN unless the word is one of the likes of 007, $5 or 12%
	Missing bool
}

// IsText reports whether the word is neither a number nor a missing value.
func (w Word) IsText() bool { return math.IsNaN(w.Number) && !w.Missing }

// intern returns the number of a word, and adds the word if it is new.
func (c *Column) intern(text string) int32 {
	// Non-breaking spaces look like any other, so they must not make another label.
	text = strings.Map(func(r rune) rune {
		if r > unicode.MaxASCII && unicode.Is(unicode.Zs, r) {
			return ' '
		}
		return r
	}, text)
	if n, known := c.index[text]; known {
		return n
	}
	w := Word{Text: strings.Clone(text), Number: notation.Plain(text)}
	if math.IsNaN(w.Number) {
		w.Number = notation.Amount(text, c.Mark)
		w.Missing = notation.IsMissing(text) || !c.Legacy && notation.IsError(text)
	}
	if c.index == nil {
		c.index = map[string]int32{}
	}
	c.words = append(c.words, w)
	c.index[w.Text] = int32(len(c.words))
	return int32(len(c.words))
}

// Word returns the word of a cell for which [IsWord] holds.
func (c *Column) Word(cell float64) Word {
	if WordOf(cell) == 0 {
		return Word{Number: math.NaN(), Missing: true}
	}
	return c.words[WordOf(cell)-1]
}

// MapWords returns a function's value for each of a column's words, indexed by [WordOf].
func MapWords[T any](c *Column, f func(Word) T) []T {
	values := make([]T, len(c.words)+1)
	for n := range values {
		values[n] = f(c.Word(wordCell(n)))
	}
	return values
}

// AsNumbers returns the column as one that is known to hold numbers in a style.
// Text such as (5) or 2.4M is then a number, and an infinity is a missing value.
// The result shares its cells with c, and is c itself if no word changes.
func (c *Column) AsNumbers(style notation.Style) *Column {
	result := c
	for i, w := range c.words {
		if !w.IsText() {
			continue
		}
		w.Number = style.Number(w.Text, c.Mark)
		w.Missing = notation.IsInfinite(w.Text) || notation.IsError(w.Text)
		if w.IsText() {
			continue
		}
		if result == c {
			result = new(*c)
			result.words = slices.Clone(c.words)
			result.surveyed = nil
		}
		result.words[i] = w
	}
	return result
}

// Number returns NaN for a cell that is no number.
func (c *Column) Number(cell float64) float64 {
	if IsWord(cell) {
		return c.Word(cell).Number
	}
	return cell
}

// IsMissing reports whether a cell is empty, or spells a missing value.
func (c *Column) IsMissing(cell float64) bool { return IsWord(cell) && c.Word(cell).Missing }

// Spell returns a cell as text, the same for 1 and 1.0 and in either width.
func (c *Column) Spell(cell float64) string {
	switch {
	case IsWord(cell):
		return c.Word(cell).Text
	case math.Abs(cell) > LargestSingle:
		return strconv.FormatFloat(cell, 'f', -1, 64)
	}
	return strconv.FormatFloat(float64(float32(cell)), 'f', -1, 32)
}

// Label spells a row's cell.
func (c *Column) Label(row int) string { return c.Spell(c.Cell(row)) }
