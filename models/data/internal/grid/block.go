package grid

import (
	"bytes"
	"math"
	"strconv"
	"unicode"

	"github.com/rdcc/rdcc/models/data/internal/notation"
)

// A Block is a run of rows, stored by column. Different goroutines may fill
// different blocks.
type Block struct {
	// Lines holds each row's number in the file.
	Lines   []int
	Columns []Cells
}

// storedSize bounds the bytes that the block's rows take once they are stored.
func (b *Block) storedSize() int64 {
	const perLine, perCell, perText = 16, 8, 100
	size := perLine * len(b.Lines)
	for i := range b.Columns {
		c := &b.Columns[i]
		size += perCell*len(c.numbers) + perText*len(c.ends) + len(c.texts)
	}
	return int64(size)
}

// Cells is one column of a block.
type Cells struct {
	mark    byte              // the decimal mark, or 0 in a column of words
	marked  notation.Evidence // of a number with that mark
	legacy  bool              // numbers with affixes are no evidence
	numbers []float64         // NaN stands for the next text
	texts   []byte
	ends    []int
	evidence
}

// evidence is what a column's cells say about its decimal mark.
type evidence struct {
	count       [notation.EvidenceKinds]int // NoNumber here is any text that is not a gap
	grouped     int                         // numbers with separated thousands
	example     string                      // the first cell that either mark would read
	exampleLine int
}

func (t *Table) newCells(mark byte) Cells {
	if mark == ',' {
		return Cells{mark: mark, marked: notation.Comma, legacy: t.Legacy}
	}
	return Cells{mark: mark, marked: notation.Point, legacy: t.Legacy}
}

// Trim removes the spaces around a cell, including those without width.
func Trim(cell []byte) []byte {
	if len(cell) == 0 || isVisibleASCII(cell[0]) && isVisibleASCII(cell[len(cell)-1]) {
		return cell
	}
	return bytes.TrimFunc(cell, func(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' })
}

func isVisibleASCII(b byte) bool { return '!' <= b && b <= '~' }

// Add adds a cell as a person or a spreadsheet wrote it.
func (c *Cells) Add(cell []byte) {
	cell = Trim(cell)
	kind, number, withComma := notation.Classify(cell)
	if c.mark == ',' {
		number = withComma
	}
	if kind == notation.NoNumber && !c.legacy {
		// The likes of (1,5) and 1.234 € show the decimal mark too. They stay text,
		// with a number of NaN, since they may be labels.
		kind = notation.AffixedEvidence(cell)
	}
	if kind == notation.NoNumber {
		c.AddText(cell)
		return
	}
	c.count[kind]++
	if kind >= notation.EitherPoint && c.example == "" {
		c.example = string(cell)
		c.exampleLine = len(c.numbers)
	}
	grouped := bytes.ContainsFunc(cell, func(r rune) bool { return r != rune(c.mark) && notation.SeparatesThousands(r) })
	if math.IsNaN(number) || notation.IsCode(cell) || c.mark == 0 && grouped {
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
	if err != nil || math.IsNaN(number) || notation.IsCode(value) {
		c.AddText(value)
		return
	}
	c.count[notation.Unmarked]++
	c.numbers = append(c.numbers, number)
}

// AddText adds a cell that is not a number. An empty one is a gap.
func (c *Cells) AddText(cell []byte) {
	if len(cell) > 0 {
		c.count[notation.NoNumber]++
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
	numbers := c.numbers
	texts := string(c.texts)
	start := 0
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
			c.count[notation.NoNumber]--
		}
		if saysTotal(text) {
			to.totals++
			to.totalLine = lines[len(lines)-len(numbers)+run]
		}
		to.store.AddText(text)
		numbers = numbers[run+1:]
		start = end
	}
	to.store.AddNumbers(numbers)

	for kind, count := range c.count {
		to.count[kind] += count
	}
	to.grouped += c.grouped
	if to.example == "" && c.example != "" && len(lines) > 0 {
		to.example = c.example
		to.exampleLine = lines[min(c.exampleLine, len(lines)-1)]
	}
	c.numbers = c.numbers[:0]
	c.texts = c.texts[:0]
	c.ends = c.ends[:0]
	c.evidence = evidence{}
}
