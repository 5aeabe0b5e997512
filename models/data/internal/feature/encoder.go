package feature

import (
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// Options says what an encoder knows besides its inputs.
type Options struct {
	// Target names the column that may not stand for an input.
	Target string
	// DateOrder, if decided, is that of this source's dates, whatever training's was.
	DateOrder notation.Order
	// WarnIfFar notes the cells that lie far outside the training range.
	WarnIfFar bool
}

// An Encoder encodes one source, whole or a batch at a time, and sums up what it
// finds in all batches.
type Encoder struct {
	options Options
	fields  []field
	width   int
}

// A field is the inputs that one column gives.
type field struct {
	inputs  []Input
	offset  int // of the first input in an example
	lexicon Lexicon
	dates   *dateReader
	found   findings
}

// NewEncoder takes inputs that pass [Check].
func NewEncoder(inputs []Input, o Options) *Encoder {
	e := &Encoder{options: o}
	for _, run := range byColumn(inputs) {
		f := field{inputs: run, offset: e.width}
		switch run[0].Kind {
		case Category, Other:
			f.lexicon = NewLexicon(categoriesOf(run))
		case Date:
			f.dates = newDateReader(run[0].Dates, o.DateOrder)
		}
		e.fields = append(e.fields, f)
		e.width += len(run)
	}
	return e
}

// Bind finds the inputs' columns in t, and checks the given rows of them.
func (e *Encoder) Bind(t *table.Table, rows []int) (*Binding, error) {
	b := &Binding{table: t, width: e.width, writers: make([]writer, len(e.fields))}
	taken := map[*table.Column]bool{}
	for _, f := range e.fields {
		c, err := t.Find(f.inputs[0].Name)
		if err != nil {
			return nil, err
		}
		if taken[c] || c.Name == e.options.Target {
			return nil, t.Errorf("column %s cannot stand for two columns of the training data", phrase.Quote(c.Name))
		}
		taken[c] = true
		b.columns = append(b.columns, c)
	}
	err := t.Parallel(len(e.fields), func(i int) (err error) {
		b.writers[i], err = e.fields[i].bind(t, b.columns[i], rows, e.options.WarnIfFar)
		return err
	})
	return b, err
}

func (f *field) bind(t *table.Table, c *table.Column, rows []int, warnIfFar bool) (writer, error) {
	f.found.column = c.Name
	if kind := f.inputs[0].Kind; kind == Category || kind == Other {
		return f.bindCategories(c, rows), nil
	}
	return f.bindValues(t, c, rows, warnIfFar)
}

// Reconsider is called after the last batch. It reports whether the dates of the
// whole source are to be read otherwise than the first batch suggested. If so,
// [Encoder.Forget] and bind the batches again.
func (e *Encoder) Reconsider() (changed bool) {
	for _, f := range e.fields {
		if f.dates != nil {
			f.dates.complete = true
			changed = f.dates.reconsider() || changed
		}
	}
	return changed
}

// Forget drops what was found in the batches so far.
func (e *Encoder) Forget() {
	for i := range e.fields {
		e.fields[i].found = findings{}
	}
}

// Quantities standardises some rows of a target, none of which is missing.
func Quantities(t *table.Table, c *table.Column, target Input, rows []int) ([]float32, error) {
	f := field{inputs: []Input{target}}
	write, err := f.bindValues(t, c, rows, false)
	if err != nil {
		return nil, err
	}
	y := make([]float32, len(rows))
	done := 0
	c.Scan(rows, func(_ []int, cells []float64) {
		write(cells, y[done:], 1)
		done += len(cells)
	})
	return y, nil
}

// Labels returns the class of some rows of a target.
func Labels(t *table.Table, c *table.Column, classes []string, rows []int) ([]int32, error) {
	find := NewClassLexicon(classes).Finder(c)
	y := make([]int32, len(rows))
	for i, row := range rows {
		y[i] = int32(find(c.Cell(row)))
		if y[i] == Unknown {
			return nil, t.CellError(c, row, "class %s is not in the training data", phrase.Quote(c.Label(row)))
		}
	}
	return y, nil
}
