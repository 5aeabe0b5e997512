package data

import (
	"errors"
	"fmt"
	"slices"
)

// Options says what to predict and what to test on.
type Options struct {
	// Target names the column to predict. The default is the last one.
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
	// Encoding, if not nil, is used in place of fitting one, to train a model
	// further. It decides the target, the context and whether to reconstruct.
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
}

// Load reads a CSV file, a folder of IDX files, a text or, if path is empty,
// the built-in digits.
func Load(path string, o Options) (*Dataset, error) {
	if !(o.Holdout >= 0 && o.Holdout < 1) {
		return nil, fmt.Errorf("holdout %v: want a fraction of at least 0 and less than 1", o.Holdout)
	}
	if err := o.checkEncoding(); err != nil {
		return nil, err
	}
	if o.isText(path) {
		return loadText(path, o)
	}
	d, err := loadRows(path, o)
	if err != nil && o.Encoding != nil && hasTextName(path) {
		err = fmt.Errorf("the model was not trained on text, so it reads a table: %w", err)
	}
	return d, err
}

func (o Options) checkEncoding() error {
	switch e := o.Encoding; {
	case e == nil:
	case o.Target != "" && o.Target != e.Target.Name:
		return fmt.Errorf("the model was not trained with the target %s, and its target cannot change", quote(o.Target))
	case o.Context != 0 && !e.Text:
		return errors.New("the model was not trained on text, so it has no context")
	case o.Context != 0 && !slices.Equal(e.Shape, []int{o.Context}):
		return fmt.Errorf("the model was trained with a context of %d, which cannot change", e.size())
	}
	return nil
}

func loadRows(path string, o Options) (*Dataset, error) {
	train, test, err := readTrainAndTest(path, o.Test, o.Format)
	if err != nil {
		return nil, err
	}
	goal, err := o.task(train)
	if err != nil {
		return nil, err
	}

	trainRows, testRows := train.allRows(), []int(nil)
	if test != nil {
		testRows = test.allRows()
	} else {
		test = train
		trainRows, testRows = holdOut(goal.strata(train), o.Holdout, o.Seed)
	}

	d := &Dataset{Encoding: o.Encoding}
	if d.Encoding == nil {
		if d.Encoding, err = fit(train, trainRows, goal); err != nil {
			return nil, err
		}
	}
	if d.Train, err = d.Encoding.encode(train, trainRows); err != nil {
		return nil, err
	}
	if d.Test, err = d.Encoding.encode(test, testRows); err != nil {
		return nil, err
	}
	return d, nil
}
