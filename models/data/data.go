package data

import (
	"fmt"

	"gorgonia.org/tensor"
)

// Set is a number of examples, one for each row. The zero Set has no rows.
type Set struct {
	// X holds the inputs, as float32 [rows, ...].
	X *tensor.Dense
	// Y holds int32 [rows] classes or float32 [rows, 1] standardised values.
	// It is nil when the targets are unknown.
	Y *tensor.Dense
}

// Rows returns the number of examples.
func (s Set) Rows() int {
	if s.X == nil || s.X.Dims() == 0 {
		return 0
	}
	return s.X.Shape()[0]
}

// Options says what to predict and what to test on.
type Options struct {
	// Target names the column to predict. The default is the last one.
	Target string
	// Test is the path of a separate test set.
	Test string
	// Holdout is the fraction of rows to test on when there is no test set.
	// Each class gives its share, but keeps at least one row for training.
	Holdout float64
	// Seed chooses the rows that are held out.
	Seed uint64
}

// Dataset is data that is ready to train on.
type Dataset struct {
	Train, Test Set
	// Encoding was fitted on the training rows alone.
	Encoding *Encoding
}

// Load reads a CSV file, a folder of IDX files or, if path is empty, the
// built-in digits.
func Load(path string, o Options) (*Dataset, error) {
	if !(o.Holdout >= 0 && o.Holdout < 1) {
		return nil, fmt.Errorf("holdout %v: want a fraction of at least 0 and less than 1", o.Holdout)
	}
	train, test, err := readTrainAndTest(path, o.Test)
	if err != nil {
		return nil, err
	}
	target, err := train.target(o.Target)
	if err != nil {
		return nil, err
	}
	classes, err := inferClasses(train, target)
	if err != nil {
		return nil, err
	}

	trainRows, testRows := train.allRows(), []int(nil)
	if test != nil {
		testRows = test.allRows()
	} else {
		test = train
		trainRows, testRows = holdOut(strata(target, classes), o.Holdout, o.Seed)
	}

	d := new(Dataset)
	if d.Encoding, err = fit(train, trainRows, target, classes); err != nil {
		return nil, err
	}
	if d.Train, err = d.Encoding.encode(train, trainRows); err != nil {
		return nil, err
	}
	if d.Test, err = d.Encoding.encode(test, testRows); err != nil {
		return nil, err
	}
	return d, nil
}

func dense[T float32 | int32](values []T, shape ...int) *tensor.Dense {
	return tensor.New(tensor.WithShape(shape...), tensor.WithBacking(values))
}
