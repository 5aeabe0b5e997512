package data

import (
	"errors"
	"fmt"
	"slices"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/source"
	"github.com/rdcc/rdcc/models/data/internal/table"
	"github.com/rdcc/rdcc/rdc"
)

// Options says what to predict and what to test on.
type Options struct {
	// Target names the column to predict. Case and spacing need not match.
	// The default is the last column.
	Target string
	// Task says what kind of target it is. The default is to infer that.
	Task Task
	// Categorical and Numeric name columns to read as categories or as numbers,
	// however they look, and Ignore columns to leave out.
	Categorical, Numeric, Ignore []string
	// Format settles how to read a file that is ambiguous.
	Format Format
	// Test is the path of a separate test set.
	Test string
	// Holdout is the fraction of rows to test on when there is no test set.
	// Each class gives its share, but keeps at least one row for training.
	Holdout float64
	// Seed chooses the rows that are held out.
	Seed uint64
	// Context, if not 0, reads the file as text whatever its name, in windows of
	// so many characters. The default for text is [DefaultContext].
	Context int
	// Reconstruct makes the inputs their own target, so labels are not needed.
	Reconstruct bool
	// Inputs names the model's inputs, each of which is read from the array of its
	// name. A model of one input needs no name, and reads x if there is such an array.
	Inputs []string
	// Choose, if not nil, picks the type of one example of each array from those that
	// it can be read as. The default is the first of each: floats for a model's only
	// input, and otherwise what the array holds.
	Choose func(choices [][]rdc.Type) []rdc.Type
	// Encoding, if not nil, is used in place of fitting one, to train a model
	// further. It decides the target, the columns' roles, the context and
	// whether to reconstruct.
	Encoding *Encoding
}

// Task is a kind of prediction.
type Task string

// The tasks that [Options] can ask for.
const (
	Classification Task = "classification"
	Regression     Task = "regression"
)

// Dataset is data that is ready to train on.
type Dataset struct {
	Train, Test Set
	// Encoding was fitted on the training rows alone.
	Encoding *Encoding
	// Notes are sentences on everything that was decided, filled or left out.
	Notes []string

	origin *origin // nil unless Load read rows
}

// An origin is how a dataset was loaded.
type origin struct {
	path    string
	options Options
}

// ErrNoRows is the error of a source that is well formed but has no rows: a
// header with nothing below it, an empty array, or an empty file of JSON Lines.
var ErrNoRows = grid.ErrNoRows

// Load reads a table, arrays, a folder of images or a text. The path "-" is
// standard input, and an empty one gives the built-in digits.
func Load(path string, o Options) (*Dataset, error) {
	if !(o.Holdout >= 0 && o.Holdout < 1) {
		return nil, fmt.Errorf("holdout %v: want a fraction of at least 0 and less than 1", o.Holdout)
	}
	if o.Task != "" && o.Task != Classification && o.Task != Regression {
		return nil, fmt.Errorf("task %s: want %s or %s", phrase.Quote(string(o.Task)), Classification, Regression)
	}
	if path == source.StandardInput && o.Test == source.StandardInput {
		return nil, errors.New("standard input cannot be both the training and the test data")
	}
	if err := o.checkEncoding(); err != nil {
		return nil, err
	}
	if o.Encoding != nil {
		o.Inputs = o.Encoding.inputNames()
	}
	if o.isText(path) {
		return loadText(path, o)
	}
	d, err := loadRows(path, o)
	if err != nil && o.Encoding != nil && hasTextName(path) {
		return nil, fmt.Errorf("the model was not trained on text, so it reads a table: %w", err)
	}
	if err != nil {
		return nil, err
	}
	d.origin = &origin{path, o}
	return d, nil
}

func (o Options) checkEncoding() error {
	e := o.Encoding
	switch {
	case e == nil:
	case o.Target != "" && table.PlainName(o.Target) != table.PlainName(e.Target.Name):
		return fmt.Errorf("the model was not trained with the target %s, and its target cannot change", phrase.Quote(o.Target))
	case o.Task != "" && (o.Task == Classification) != (e.Classes != nil):
		return fmt.Errorf("the model was not trained for %s, and its task cannot change", o.Task)
	case o.Context != 0 && !e.Text:
		return errors.New("the model was not trained on text, so it has no context")
	case o.Context != 0 && !slices.Equal(e.Shape, []int{o.Context}):
		return fmt.Errorf("the model was trained with a context of %d, which cannot change", e.size())
	}
	return nil
}
