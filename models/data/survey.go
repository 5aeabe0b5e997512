package data

import (
	"math"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// A survey sums up some rows of a column in one pass.
type survey struct {
	*column
	rows      []int
	uses      []int // of each word, after those of the empty cell
	numbers   int   // cells that are numbers, even if written like 007 or $5
	gaps      int   // cells that are missing
	low, high float64
	fractions bool // whether any number is not whole
}

func surveyOf(c *column, rows []int) *survey {
	s := &survey{column: c, rows: rows, uses: make([]int, len(c.words)+1), low: math.Inf(1), high: math.Inf(-1)}
	c.scan(rows, func(_ []int, cells []float64) {
		for _, cell := range cells {
			if isWord(cell) {
				s.uses[wordOf(cell)]++
				if cell = c.number(cell); math.IsNaN(cell) {
					continue
				}
			}
			s.numbers++
			if cell < s.low {
				s.low = cell
			}
			if cell > s.high {
				s.high = cell
			}
			s.fractions = s.fractions || !isWhole(cell)
		}
	})
	s.gaps = s.count(func(w word) bool { return spellsMissing(w.text) })
	return s
}

// isWhole judges a number as float32 holds it, so that its width does not matter.
func isWhole(number float64) bool {
	if math.Abs(number) <= largestSingle {
		number = float64(float32(number))
	}
	return number == math.Trunc(number)
}

// present counts the cells that are not missing, and texts those that are no numbers either.
func (s *survey) present() int { return len(s.rows) - s.gaps }
func (s *survey) texts() int   { return s.present() - s.numbers }

func (w word) isText() bool { return math.IsNaN(w.number) && !spellsMissing(w.text) }

// eachWord yields the words in use, the empty one too, and how often each is used.
func (s *survey) eachWord(yield func(word, int) bool) {
	for n, uses := range s.uses {
		if uses > 0 && !yield(s.word(wordCell(n)), uses) {
			return
		}
	}
}

// count returns how many cells hold a word that passes a test.
func (s *survey) count(test func(word) bool) (cells int) {
	for w, uses := range s.eachWord {
		if test(w) {
			cells += uses
		}
	}
	return cells
}

// spellings returns the words in use that pass a test.
func (s *survey) spellings(test func(word) bool) (texts []string) {
	for w := range s.eachWord {
		if test(w) {
			texts = append(texts, w.text)
		}
	}
	return texts
}

// first returns the first row whose cell passes a test. There must be one.
func (s *survey) first(test func(cell float64) bool) int {
	return s.rows[slices.IndexFunc(s.rows, func(row int) bool { return test(s.cell(row)) })]
}

func (s *survey) firstText() int {
	return s.first(func(cell float64) bool { return isWord(cell) && s.word(cell).isText() })
}

// distinctNumbers returns the different numbers, in order.
func (s *survey) distinctNumbers() []float64 {
	numbers := make([]float64, 0, s.numbers)
	s.scan(s.rows, func(_ []int, cells []float64) {
		for _, cell := range cells {
			if number := s.number(cell); !math.IsNaN(number) {
				numbers = append(numbers, number)
			}
		}
	})
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// tally counts the uses of each label in some rows.
func (c *column) tally(rows []int) map[string]int {
	words, numbers := make([]int, len(c.words)+1), map[float64]int{}
	c.scan(rows, func(_ []int, cells []float64) {
		for _, cell := range cells {
			if isWord(cell) {
				words[wordOf(cell)]++
			} else {
				numbers[cell]++
			}
		}
	})
	labels := map[string]int{}
	for n, uses := range words {
		if uses > 0 {
			labels[c.spell(wordCell(n))] += uses
		}
	}
	for number, uses := range numbers {
		labels[c.spell(number)] += uses
	}
	return labels
}

// forEach shares out jobs among the processors and returns the error of the
// first. Each job is done whole, so results do not depend on how many there are.
func forEach(jobs int, do func(job int) error) error {
	errs := make([]error, jobs)
	var next atomic.Int64
	var workers sync.WaitGroup
	for range min(jobs, runtime.GOMAXPROCS(0)) {
		workers.Go(func() {
			for job := int(next.Add(1)) - 1; job < jobs; job = int(next.Add(1)) - 1 {
				errs[job] = do(job)
			}
		})
	}
	workers.Wait()
	for _, err := range errs {
		if err != nil {
			return err
		}
	}
	return nil
}
