package grid

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Some things show only at the end of a file: each column's decimal mark, a row of
// totals, and which columns there are. So the first reading goes by what the first
// rows suggest, and makes an outline. If the outline shows that it went wrong, the
// file is read again by the outline. Nearly always one reading is enough.

// An outline is what a reading of the whole file found.
type outline struct {
	columns []columnOutline
	totals  int // the line to leave out
}

type columnOutline struct {
	name  string
	mark  byte
	empty bool // it has neither a name nor values
}

// A Reader reads one file, as often as it is asked to.
type Reader struct {
	Settings
	// Fill reads the file from its start into a table.
	Fill func(*Table) error

	outline    *outline
	quoteError error // why the file is read with backslashes as escapes
}

// MaybeBackslashes wraps an error that may come from quotes written as \". The
// file is then read again, with [Settings.Backslashes].
type MaybeBackslashes struct{ Err error }

func (m MaybeBackslashes) Error() string { return m.Err.Error() }

// Read reads a whole file into one table.
func Read(s Settings, fill func(*Table) error) (whole *Table, err error) {
	r := &Reader{Settings: s, Fill: fill}
	for whole == nil && err == nil {
		whole, err = r.Read(math.MaxInt, nil)
	}
	return whole, err
}

// Read reads the file once. It visits the rows in batches of
// about so many cells, all but the last. That batch is returned, with the notes.
// If it is nil and there is no error, the batches were misread: call Read again.
func (r *Reader) Read(batchCells int, visit func(*Table) error) (last *Table, err error) {
	t := &Table{Settings: r.Settings, outline: r.outline, batchCells: batchCells, visit: visit}
	err = t.fill(r.Fill)
	if doubt, ok := errors.AsType[MaybeBackslashes](err); ok && !r.Backslashes {
		r.Backslashes, r.quoteError = true, doubt.Err
		return nil, nil
	}
	if err != nil && r.quoteError != nil && t.visitError == nil && err.Error() != r.quoteError.Error() {
		return nil, fmt.Errorf("%w. With backslashes taken to escape quotes: %w", r.quoteError, err)
	}
	if err != nil {
		return nil, err
	}
	found, misread, err := t.makeOutline()
	if err != nil {
		return nil, err
	}
	if r.outline == nil {
		r.outline = found
		if misread {
			return nil, nil
		}
	}
	t.outline = r.outline
	t.noteColumns()
	return t, nil
}

func (t *Table) fill(fill func(*Table) error) error {
	err := fill(t)
	if err == nil && len(t.open.Lines) > 0 {
		err = t.Append(&t.open)
	}
	switch {
	case t.visitError != nil:
		return t.visitError // without the row that the file's reader had come to
	case err != nil:
		return err
	case len(t.columns) == 0:
		return errors.New("no rows of data")
	case t.rows == 0:
		return fmt.Errorf("%w below the header", ErrNoRows)
	}
	return nil
}

// makeOutline also reports whether reading by the outline would give other cells.
func (t *Table) makeOutline() (o *outline, misread bool, err error) {
	marks, misread, err := t.settleMarks()
	if err != nil {
		return nil, false, err
	}
	o = &outline{totals: t.findTotals()}
	for i, c := range t.columns {
		o.columns = append(o.columns, columnOutline{name: c.name, mark: marks[i], empty: c.unnamed && c.gaps == t.rows})
	}
	hasEmpty := slices.ContainsFunc(o.columns, func(c columnOutline) bool { return c.empty })
	columnsChanged := t.firstBatchWidth > 0 && (hasEmpty || t.firstBatchWidth < len(t.columns))
	return o, misread || columnsChanged || o.totals != 0, nil
}

// endBatch hands the rows so far to the visitor, and starts afresh.
func (t *Table) endBatch() error {
	if t.firstBatchWidth == 0 {
		t.firstBatchWidth = len(t.columns)
	}
	// A line that is skipped belongs to the batch of the row after it.
	before, _ := slices.BinarySearch(t.Skipped, t.Lines[len(t.Lines)-1])
	later := slices.Clone(t.Skipped[before:])
	t.Skipped = t.Skipped[:before]
	t.visitError = t.visit(t)
	t.Lines, t.Skipped = nil, later
	for _, c := range t.columns {
		c.store = t.NewStore(c.name, c.mark)
	}
	return t.visitError
}

// Columns yields each column's name and its cells in this batch. It leaves out the
// margins of a table, and what trailing delimiters make.
func (t *Table) Columns(yield func(string, Store) bool) {
	var outlined []columnOutline
	if t.outline != nil {
		outlined = t.outline.columns
	}
	for i := range t.columns {
		if t.Order != nil {
			i = t.Order[i]
		}
		if i < len(outlined) && outlined[i].empty {
			continue
		}
		if !yield(t.columns[i].name, t.columns[i].store) {
			return
		}
	}
	// In JSON, a key may first appear in a later batch.
	for _, c := range outlined[min(len(t.columns), len(outlined)):] {
		if !yield(c.name, t.newStoreOfGaps(c.name, c.mark)) {
			return
		}
	}
}

func (t *Table) newStoreOfGaps(name string, mark byte) Store {
	store := t.NewStore(name, mark)
	for range t.Lines {
		store.AddText("")
	}
	return store
}
