package table

import (
	"math"
	"slices"
)

// A Survey sums up some rows of a column in one pass.
type Survey struct {
	*Column
	Rows      []int
	Numbers   int // cells that are numbers, even if written like 007 or $5
	Gaps      int // cells that are missing
	Low, High float64
	Fractions bool // whether any number is not whole

	uses []int // of each word, after those of the empty cell
}

// Survey sums up some rows of a column that is complete. Given the same slice
// again, which must not have changed, it costs nothing.
func (c *Column) Survey(rows []int) *Survey {
	last := c.surveyed
	if last != nil && len(rows) > 0 && len(last.Rows) == len(rows) && &last.Rows[0] == &rows[0] {
		return last
	}
	s := &Survey{Column: c, Rows: rows, uses: make([]int, len(c.words)+1), Low: math.Inf(1), High: math.Inf(-1)}
	c.Scan(rows, func(_ []int, cells []float64) {
		for _, cell := range cells {
			if IsWord(cell) {
				s.uses[WordOf(cell)]++
				cell = c.Number(cell)
				if math.IsNaN(cell) {
					continue
				}
			}
			s.Numbers++
			if cell < s.Low {
				s.Low = cell
			}
			if cell > s.High {
				s.High = cell
			}
			s.Fractions = s.Fractions || !isWhole(cell)
		}
	})
	s.Gaps = s.Count(func(w Word) bool { return w.Missing })
	c.surveyed = s
	return s
}

// isWhole judges a number as float32 holds it, so that its width does not matter.
func isWhole(number float64) bool {
	if math.Abs(number) <= LargestSingle {
		number = float64(float32(number))
	}
	return number == math.Trunc(number)
}

// Present counts the cells that are not missing.
func (s *Survey) Present() int { return len(s.Rows) - s.Gaps }

// Texts counts the cells that are neither missing nor numbers.
func (s *Survey) Texts() int { return s.Present() - s.Numbers }

// AreClose reports whether the numbers differ, but too little for float32 to show it well.
func (s *Survey) AreClose() bool { return s.Low < s.High && areWithin(s.Low, s.High, closeness) }

// EachWord yields the words in use, the empty one too, and how often each is used.
func (s *Survey) EachWord(yield func(Word, int) bool) {
	for n, uses := range s.uses {
		if uses > 0 && !yield(s.Word(wordCell(n)), uses) {
			return
		}
	}
}

// EachText yields the words in use that are neither missing nor numbers.
func (s *Survey) EachText(yield func(string) bool) {
	for w := range s.EachWord {
		if w.IsText() && !yield(w.Text) {
			return
		}
	}
}

// Count returns how many cells hold a word that passes a test.
func (s *Survey) Count(test func(Word) bool) (cells int) {
	for w, uses := range s.EachWord {
		if test(w) {
			cells += uses
		}
	}
	return cells
}

// Spellings returns the words in use that pass a test.
func (s *Survey) Spellings(test func(Word) bool) (texts []string) {
	for w := range s.EachWord {
		if test(w) {
			texts = append(texts, w.Text)
		}
	}
	return texts
}

// Example returns the first word in use that passes a test, or "".
func (s *Survey) Example(test func(Word) bool) string {
	for w := range s.EachWord {
		if w.Text != "" && test(w) {
			return w.Text
		}
	}
	return ""
}

// First returns the first row whose cell passes a test. There must be one.
func (s *Survey) First(test func(cell float64) bool) int {
	return s.Rows[slices.IndexFunc(s.Rows, func(row int) bool { return test(s.Cell(row)) })]
}

// FirstWord returns the first row whose word passes a test. There must be one.
func (s *Survey) FirstWord(test func(Word) bool) int {
	return s.First(func(cell float64) bool { return IsWord(cell) && test(s.Word(cell)) })
}

// DistinctNumbers returns the different numbers, in order.
func (s *Survey) DistinctNumbers() []float64 {
	numbers := make([]float64, 0, s.Numbers)
	s.Scan(s.Rows, func(_ []int, cells []float64) {
		for _, cell := range cells {
			if number := s.Number(cell); !math.IsNaN(number) {
				numbers = append(numbers, number)
			}
		}
	})
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// A Label is a cell's spelling, and how many rows have it.
type Label struct {
	Word
	Uses int
}

// Tally returns the labels of some rows, by their text.
func (c *Column) Tally(rows []int) map[string]Label {
	words := make([]int, len(c.words)+1)
	numbers := map[float64]int{}
	c.Scan(rows, func(_ []int, cells []float64) {
		for _, cell := range cells {
			if IsWord(cell) {
				words[WordOf(cell)]++
			} else {
				numbers[cell]++
			}
		}
	})
	labels := map[string]Label{}
	add := func(w Word, uses int) { labels[w.Text] = Label{w, labels[w.Text].Uses + uses} }
	for n, uses := range words {
		if uses > 0 {
			add(c.Word(wordCell(n)), uses)
		}
	}
	for number, uses := range numbers {
		add(Word{Text: c.Spell(number), Number: number}, uses)
	}
	return labels
}
