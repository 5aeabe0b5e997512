package data

import (
	"math"
	"slices"
	"sort"
	"strings"
	"time"
)

// chunkRows is how many cells are stored together, so that a column grows
// without being copied.
const chunkRows = 1 << 12

// A column holds cells that are numbers, text or missing. A reader either
// appends all of them with the add methods, or all of them with view. Different
// columns may be filled at the same time.
type column struct {
	name    string
	unnamed bool // in the file

	chunks []chunk
	open   []float64 // the cells after the last full chunk
	views  []view

	words []word           // each different text once; cell n refers to words[n-1]
	index map[string]int32 // the number of each word
}

// A view is a run of numbers that stay where the reader found them.
type view struct {
	start, end int
	at         func(row int) float64
}

// add appends a cell as it is written: a plain number such as -1.5e3, a missing
// value in any spelling, a boolean, a date or any other text. Strings from typed
// files come here too, so that every format means the same. The cell is copied.
func (c *column) add(cell string) {
	cell = strings.TrimSpace(cell)
	if cell == "" {
		c.addMissing()
		return
	}
	n, known := c.index[cell]
	if !known {
		number := parseNumber(cell)
		if !math.IsNaN(number) && !isCode(cell) {
			c.push(number)
			return
		}
		if c.index == nil {
			c.index = map[string]int32{}
		}
		if cell = strings.Clone(cell); math.IsNaN(number) {
			number = parseAmount(cell)
		}
		c.words = append(c.words, word{text: cell, number: number})
		n = int32(len(c.words))
		c.index[cell] = n
	}
	c.push(wordCell(int(n)))
}

// addNumber appends a number. NaN is a missing value.
func (c *column) addNumber(number float64) { c.push(numberCell(number)) }

// addNumbers is addNumber in bulk. Pass numbers unrounded: the column decides
// where float32 is enough.
func (c *column) addNumbers(numbers []float64) {
	for len(numbers) > 0 {
		count := min(len(numbers), chunkRows-len(c.open))
		c.open = append(c.open, numbers[:count]...)
		added := c.open[len(c.open)-count:]
		for i, number := range added {
			added[i] = numberCell(number)
		}
		if numbers = numbers[count:]; len(c.open) == chunkRows {
			c.seal()
		}
	}
}

func (c *column) addMissing() { c.push(wordCell(0)) }

func (c *column) addBool(truth bool) {
	if truth {
		c.add("true")
	} else {
		c.add("false")
	}
}

// addTime appends a date or an instant. Pass one without a zone as UTC.
func (c *column) addTime(instant time.Time) {
	c.add(strings.TrimSuffix(instant.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00"))
}

// view appends rows numbers without copying them. The function at counts from 0
// in each view, gives NaN for a missing value, may be called from several
// goroutines, and must keep the memory it reads alive.
func (c *column) view(rows int, at func(row int) float64) {
	c.views = append(c.views, view{start: c.len(), end: c.len() + rows, at: at})
}

func (c *column) push(cell float64) {
	if c.open = append(c.open, cell); len(c.open) == chunkRows {
		c.seal()
	}
}

func (c *column) seal() {
	c.chunks = append(c.chunks, pack(c.open))
	c.open = c.open[:0]
}

func (c *column) len() int {
	if len(c.views) > 0 {
		return c.views[len(c.views)-1].end
	}
	return len(c.chunks)*chunkRows + len(c.open)
}

// cell returns a number, or a NaN for [wordOf].
func (c *column) cell(row int) float64 {
	var cell [1]float64
	c.cells([]int{row}, cell[:])
	return cell[0]
}

// cells is cell for many rows, which fetches from memory many at a time.
func (c *column) cells(rows []int, cells []float64) {
	cells = cells[:len(rows)]
	if len(c.views) > 0 {
		v := &c.views[0]
		for i, row := range rows {
			if row < v.start || row >= v.end {
				v = &c.views[sort.Search(len(c.views), func(n int) bool { return row < c.views[n].end })]
			}
			cells[i] = numberCell(v.at(row - v.start))
		}
		return
	}
	for i, row := range rows {
		n, offset := uint(row)/chunkRows, uint(row)%chunkRows
		switch {
		case n >= uint(len(c.chunks)):
			cells[i] = c.open[offset]
		case c.chunks[n].singles != nil:
			cells[i] = widen(c.chunks[n].singles[offset])
		default:
			cells[i] = c.chunks[n].doubles[offset]
		}
	}
}

// scan visits the cells of some rows, a block at a time.
func (c *column) scan(rows []int, visit func(rows []int, cells []float64)) {
	cells := make([]float64, min(len(rows), chunkRows))
	for block := range slices.Chunk(rows, chunkRows) {
		c.cells(block, cells)
		visit(block, cells[:len(block)])
	}
}
