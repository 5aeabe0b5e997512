package table

import (
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
	"time"

	"github.com/rdcc/rdcc/models/data/internal/notation"
)

// A Column holds cells that are numbers, text or missing. A reader either
// appends all of them with the Add methods, or all of them with View. Different
// columns may be filled at the same time.
type Column struct {
	Name    string
	Unnamed bool // in the file
	// Localised says that the file wrote numbers with decimal commas or thousands separators.
	Localised bool

	// These are set before any cell is added.
	Mark    byte // the decimal mark of words such as "1,5 €", or 0 if it is not known
	Precise bool // keeps every number as a float64
	Legacy  bool // takes a spreadsheet's error values for text, as the first release did

	chunks []chunk
	open   []float64 // the cells after the last full chunk
	views  []view

	words    []Word           // each different text once; cell n refers to words[n-1]
	index    map[string]int32 // the number of each word
	surveyed *Survey          // the last one
}

// A view is a run of numbers that stay where the reader found them.
type view struct {
	start, end int
	at         func(row int) float64
}

// AddText appends a cell as it is written: a plain number such as -1.5e3, a missing
// value in any spelling, a boolean, a date or any other text. Strings from typed
// files come here too, so that every format means the same. The cell is copied.
func (c *Column) AddText(cell string) {
	cell = strings.TrimSpace(cell)
	if cell == "" {
		c.AddMissing()
		return
	}
	n, known := c.index[cell]
	if !known {
		number := notation.Plain(cell)
		if !math.IsNaN(number) && !notation.IsCode(cell) {
			c.push(number)
			return
		}
		n = c.intern(cell)
	}
	c.push(wordCell(int(n)))
}

// AddNumber appends a number. NaN is a missing value.
func (c *Column) AddNumber(number float64) {
	if math.IsInf(number, 0) {
		c.AddText(strconv.FormatFloat(number, 'g', -1, 64))
		return
	}
	c.push(numberCell(number))
}

// AddNumbers appends finite numbers in bulk. Pass them unrounded: the column
// decides where float32 is enough.
func (c *Column) AddNumbers(numbers []float64) {
	for len(numbers) > 0 {
		count := min(len(numbers), ChunkRows-len(c.open))
		c.open = append(c.open, numbers[:count]...)
		added := c.open[len(c.open)-count:]
		for i, number := range added {
			added[i] = numberCell(number)
		}
		numbers = numbers[count:]
		if len(c.open) == ChunkRows {
			c.seal()
		}
	}
}

// AddMissing appends an empty cell.
func (c *Column) AddMissing() { c.push(wordCell(0)) }

// AddBool appends true or false.
func (c *Column) AddBool(truth bool) { c.AddText(strconv.FormatBool(truth)) }

// AddTime appends a date or an instant. Pass one without a zone as UTC.
func (c *Column) AddTime(instant time.Time) {
	c.AddText(strings.TrimSuffix(instant.UTC().Format("2006-01-02 15:04:05.999999999"), " 00:00:00"))
}

// View appends so many numbers without copying them. The function at counts from 0
// in each view, gives NaN for a missing value, may be called from several
// goroutines, and must keep the memory it reads alive.
func (c *Column) View(rows int, at func(row int) float64) {
	c.views = append(c.views, view{start: c.Len(), end: c.Len() + rows, at: at})
}

func (c *Column) push(cell float64) {
	c.open = append(c.open, cell)
	if len(c.open) == ChunkRows {
		c.seal()
	}
}

func (c *Column) seal() {
	if c.Precise {
		c.chunks = append(c.chunks, packDoubles(c.open))
	} else {
		c.chunks = append(c.chunks, pack(c.open))
	}
	c.open = c.open[:0]
}

// Release frees the n-th run of [ChunkRows] cells, which must not be read again.
func (c *Column) Release(n int) {
	if n < len(c.chunks) {
		c.chunks[n] = chunk{}
	}
}

// Len returns the number of cells.
func (c *Column) Len() int {
	if len(c.views) > 0 {
		return c.views[len(c.views)-1].end
	}
	return len(c.chunks)*ChunkRows + len(c.open)
}

// Cell returns a number, or a NaN for [Column.Word].
func (c *Column) Cell(row int) float64 {
	var cell [1]float64
	c.Cells([]int{row}, cell[:])
	return cell[0]
}

// Cells is Cell for many rows, which fetches from memory many at a time.
func (c *Column) Cells(rows []int, cells []float64) {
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
		n, offset := uint(row)/ChunkRows, uint(row)%ChunkRows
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

// Scan visits the cells of some rows, a block at a time.
func (c *Column) Scan(rows []int, visit func(rows []int, cells []float64)) {
	cells := make([]float64, min(len(rows), ChunkRows))
	for block := range slices.Chunk(rows, ChunkRows) {
		c.Cells(block, cells)
		visit(block, cells[:len(block)])
	}
}
