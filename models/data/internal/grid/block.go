package grid

import (
	"bytes"
	"math"
	"strconv"
	"unicode"
)

// A Block is a run of rows, stored by column. Different goroutines may fill
// different blocks.
type Block struct {
	// Lines holds each row's number in the file.
	Lines   []int
	Columns []Cells
}

// Cells is one column of a block.
type Cells struct {
	mark    byte      // the decimal mark, or 0 in a column of words
	marked  spelling  // of a number with that mark
	numbers []float64 // NaN stands for the next text
	texts   []byte
	ends    []int
	evidence
}

// evidence is what a column's cells say about its decimal mark.
type evidence struct {
	count       [spellings]int // a word here is any text that is not a gap
	grouped     int            // numbers with separated thousands
	example     string         // the first cell that either mark would read
	exampleLine int
}

func newCells(mark byte) Cells {
	if mark == ',' {
		return Cells{mark: mark, marked: comma}
	}
	return Cells{mark: mark, marked: point}
}

// Trim removes the spaces around a cell, including those without width.
func Trim(cell []byte) []byte {
	if n := len(cell); n == 0 || cell[0]-'!' < 0x5e && cell[n-1]-'!' < 0x5e {
		return cell
	}
	return bytes.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

// Add adds a cell as a person or a spreadsheet wrote it.
func (c *Cells) Add(cell []byte) {
	cell = Trim(cell)
	kind, number, withComma := classify(cell)
	if c.mark == ',' {
		number = withComma
	}
	if kind == word {
		c.AddText(cell)
		return
	}
	c.count[kind]++
	if kind >= eitherPoint && c.example == "" {
		c.example, c.exampleLine = string(cell), len(c.numbers)
	}
	grouped := bytes.ContainsFunc(cell, func(r rune) bool { return r != rune(c.mark) && separatesThousands(r) })
	if math.IsNaN(number) || isCode(cell) || c.mark == 0 && grouped {
		c.keep(cell)
		return
	}
	if grouped {
		c.grouped++
	}
	c.numbers = append(c.numbers, number)
}

// AddLiteral adds a value that the file has typed, so that its spelling says
// nothing about how people wrote the other cells.
func (c *Cells) AddLiteral(value []byte) {
	number, err := strconv.ParseFloat(string(value), 64)
	if err != nil || math.IsNaN(number) || isCode(value) {
		c.AddText(value)
		return
	}
	c.count[unmarked]++
	c.numbers = append(c.numbers, number)
}

// AddText adds a cell that is not a number. An empty one is a gap.
func (c *Cells) AddText(cell []byte) {
	if len(cell) > 0 {
		c.count[word]++
	}
	c.keep(cell)
}

func (c *Cells) keep(cell []byte) {
	c.numbers = append(c.numbers, math.NaN())
	c.texts = append(c.texts, cell...)
	c.ends = append(c.ends, len(c.texts))
}

// Len returns the number of cells.
func (c *Cells) Len() int { return len(c.numbers) }

// drain moves the cells to a column of the table, and keeps the memory.
func (c *Cells) drain(to *column, lines []int, isGap func(string) bool) {
	numbers, texts, start := c.numbers, string(c.texts), 0
	for _, end := range c.ends {
		run := 0
		for !math.IsNaN(numbers[run]) {
			run++
		}
		if run > 0 {
			to.store.AddNumbers(numbers[:run])
		}
		text := texts[start:end]
		if text == "" {
			to.gaps++
		} else if isGap(text) {
			c.count[word]--
		}
		if saysTotal(text) {
			to.totals, to.totalLine = to.totals+1, lines[len(lines)-len(numbers)+run]
		}
		to.store.AddText(text)
		numbers, start = numbers[run+1:], end
	}
	to.store.AddNumbers(numbers)

	for kind, count := range c.count {
		to.count[kind] += count
	}
	to.grouped += c.grouped
	if to.example == "" && c.example != "" && len(lines) > 0 {
		to.example, to.exampleLine = c.example, lines[min(c.exampleLine, len(lines)-1)]
	}
	c.numbers, c.texts, c.ends, c.evidence = c.numbers[:0], c.texts[:0], c.ends[:0], evidence{}
}
