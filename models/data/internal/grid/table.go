// Package grid holds the rules that every kind of table shares: where the
// header is, which cells are numbers, and how large a table may be.
package grid

import (
	"errors"
	"fmt"
	"strings"

	"github.com/rdcc/rdcc/graph/memlimit"
)

// Limits on a table. They are far above what fits in memory as a model's input.
const (
	MaxColumns = 100_000
	MaxCell    = 16 << 20
	MaxCells   = 1 << 33

	// A sparse file need not spell its gaps, so a small one could fill memory.
	// Past freeCells, one cell in maxSparsity must be there.
	freeCells   = 1 << 24
	maxSparsity = 200
	blockCells  = 1 << 16
)

// ErrNoRows is the error of a table that is well formed but has nothing in it.
var ErrNoRows = errors.New("no rows of data")

// A Store receives one column's cells, in order.
type Store interface {
	// AddNumbers must not keep the slice.
	AddNumbers(numbers []float64)
	// AddText should copy the text if it keeps it. Empty text is a gap.
	AddText(text string)
}

// Settings are a reader's instructions. Zero values leave the choice to it.
type Settings struct {
	Delimiter, Decimal byte
	Header             int // a row's number, or NoHeader
	Encoding, Sheet    string
	// KeepEmpty keeps a row of text whose cells are all written out but empty, and
	// lists the rows that are skipped.
	KeepEmpty bool
	// Backslashes says that a quote within quotes is written \".
	Backslashes bool
	// KnownNames are those of the columns that a model was trained on.
	KnownNames []string

	// NewStore gets a column's name and its decimal mark, which is 0 for a column of words.
	NewStore func(name string, mark byte) Store
	IsGap    func(text string) bool
	// Legacy reads a file as the first release did, for the models that it trained.
	Legacy bool
}

// A Table is filled by a reader, in blocks or a row at a time. Read in batches, it
// holds one of them at a time.
type Table struct {
	Settings
	// Lines holds each row's number in the file.
	Lines []int
	// Skipped holds, with KeepEmpty, the numbers of the rows below the header that hold no data.
	Skipped []int
	// Notes say what was decided or skipped.
	Notes []string
	// Quirks say how the file differs from UTF-8 text with commas below one line of names.
	Quirks []string
	// Localised names the columns with decimal commas or thousands separators.
	Localised []string
	// Order, if not nil, lists the columns in another order than they were added in.
	Order []int

	columns   []*column
	outline   *outline // on any reading but the first
	rows      int      // in all batches so far
	delimiter byte
	open      Block // the rows being added one at a time
	present   int   // how many of their cells the file held

	visit           func(*Table) error // of each batch but the last
	visitError      error
	batchCells      int
	firstBatchWidth int
}

type column struct {
	name              string
	unnamed           bool
	mark              byte
	store             Store
	gaps              int
	totals, totalLine int // how many cells say "Total", and the last that does
	evidence
}

// AddColumn adds a column, which has gaps in the rows so far.
func (t *Table) AddColumn(name string) error { return t.addColumn(name, '.') }

func (t *Table) addColumn(name string, mark byte) error {
	if len(t.columns) == MaxColumns {
		return fmt.Errorf("more than the limit of %d columns", MaxColumns)
	}
	if t.outline != nil && len(t.columns) < len(t.outline.columns) {
		mark = t.outline.columns[len(t.columns)].mark
	} else if t.Decimal != 0 {
		mark = t.Decimal
	}
	c := &column{name: name, mark: mark, gaps: t.rows}
	t.columns = append(t.columns, c)
	t.open.Columns = append(t.open.Columns, t.newCells(mark))
	if err := t.checkSparsity(); err != nil {
		return err
	}
	c.store = t.newStoreOfGaps(name, mark)
	for range t.open.Lines {
		t.open.Columns[len(t.columns)-1].AddText(nil)
	}
	return nil
}

// NewBlock returns an empty block with the table's columns.
func (t *Table) NewBlock() *Block {
	b := &Block{Columns: make([]Cells, len(t.columns))}
	for i, c := range t.columns {
		b.Columns[i] = t.newCells(c.mark)
	}
	return b
}

// Append moves a block's rows to the table, and leaves the block empty.
func (t *Table) Append(b *Block) error {
	t.dropTotals(b)
	// A batch ends only when more rows come, so that the last one is never empty.
	if len(b.Lines) > 0 && len(t.Lines)*len(t.columns) >= t.batchCells {
		if err := t.endBatch(); err != nil {
			return err
		}
	}
	if err := memlimit.Check("the rest of the table", b.storedSize()); err != nil {
		return err
	}
	for i, c := range t.columns {
		b.Columns[i].drain(c, b.Lines, t.IsGap)
	}
	t.rows += len(b.Lines)
	t.Lines = append(t.Lines, b.Lines...)
	b.Lines = b.Lines[:0]
	return t.checkSize()
}

// Cell returns where to add a column's cell of the current row, or nil if the
// row has that cell already.
func (t *Table) Cell(column int) *Cells {
	if cells := &t.open.Columns[column]; cells.Len() == len(t.open.Lines) {
		t.present++
		return cells
	}
	return nil
}

// EndRow completes the current row with gaps.
func (t *Table) EndRow(line int) error {
	t.open.Lines = append(t.open.Lines, line)
	for i := range t.open.Columns {
		if cells := &t.open.Columns[i]; cells.Len() < len(t.open.Lines) {
			cells.AddText(nil)
		}
	}
	if len(t.open.Lines)*len(t.columns) >= blockCells {
		if err := t.Append(&t.open); err != nil {
			return err
		}
	}
	return t.checkSparsity()
}

func (t *Table) cells() int64 {
	return int64(t.rows+len(t.open.Lines)) * int64(len(t.columns))
}

func (t *Table) checkSize() error {
	if t.cells() > MaxCells {
		return fmt.Errorf("more than the limit of %d cells", int64(MaxCells))
	}
	return nil
}

func (t *Table) checkSparsity() error {
	if cells := t.cells(); cells > freeCells && cells/maxSparsity > int64(t.present) {
		return fmt.Errorf("fewer than one in %d cells of the %d columns has a value, which is past the limit for a table", maxSparsity, len(t.columns))
	}
	return t.checkSize()
}

// CanDelimit reports whether a character can separate cells without being taken
// for part of a number or for a quote.
func CanDelimit(b byte) bool { return strings.IndexByte("\x00\r\n\"0123456789.+-eE", b) < 0 }
