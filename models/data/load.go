package data

import (
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/rdcc/rdcc/models/data/internal/infer"
	"github.com/rdcc/rdcc/models/data/internal/source"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// loadRows loads anything but text.
func loadRows(path string, o Options) (d *Dataset, err error) {
	train, err := o.readTraining(path)
	if err != nil {
		return nil, err
	}
	testPath := o.Test
	if testPath == "" && source.HasBothParts(path, o.Inputs) {
		testPath = path
	}
	if testPath != "" {
		o.Holdout = 0
	}
	err = train.Mappings.Read(func() (err error) {
		d, err = o.split(train)
		return err
	})
	if err != nil || testPath == "" {
		return d, err
	}
	test, err := d.Encoding.readTable(testPath, source.TestPart, o.Format)
	if err != nil {
		return nil, err
	}
	d.Test, err = d.Encoding.encodeTable(test, o.Format, true)
	if err != nil {
		return nil, err
	}
	for _, note := range d.Test.Notes {
		d.Notes = append(d.Notes, "Test set: "+note)
	}
	d.Test.Notes = nil
	return d, nil
}

func (o Options) readTraining(path string) (*table.Table, error) {
	options, err := o.Encoding.sourceOptions(source.TrainPart, o.Format)
	if err != nil {
		return nil, err
	}
	options.Inputs = o.Inputs
	t, err := source.Read(path, options)
	if err == nil && len(o.Inputs) > 1 && len(t.Arrays()) != len(o.Inputs) {
		return nil, wantArrays(t, o.Inputs)
	}
	return t, err
}

// split holds out the test rows of a table, fits an encoding to the others unless
// there is one, and encodes both.
func (o Options) split(t *table.Table) (*Dataset, error) {
	goal, err := o.goal(t)
	if err != nil {
		return nil, err
	}
	trainRows, testRows := goal.Rows, []int(nil)
	if o.Holdout > 0 {
		trainRows, testRows = goal.HoldOut(o.Holdout, o.Seed)
	}
	d := &Dataset{Encoding: o.Encoding}
	if d.Encoding == nil {
		d.Encoding, err = o.fit(t, goal, trainRows)
		if err != nil {
			return nil, err
		}
	}
	encoder := d.Encoding.newEncoder(o.Format, true)
	maker, err := d.Encoding.bind(encoder, t, goal)
	if err != nil {
		return nil, err
	}
	maker.wantTargets()
	d.Notes = append(t.Notes, encoder.Notes()...)
	d.Train, err = maker.set(trainRows)
	if err != nil {
		return nil, err
	}
	d.Test, err = maker.set(testRows)
	return d, err
}

func (o Options) goal(t *table.Table) (*infer.Goal, error) {
	if o.Encoding != nil {
		return o.Encoding.goal(t)
	}
	if t.Labels != nil {
		return infer.NoTarget(t), nil
	}
	return infer.Options{
		Target: o.Target, Task: infer.Task(o.Task), Categorical: o.Categorical, Numeric: o.Numeric, Ignore: o.Ignore,
		Reconstruct: o.Reconstruct, DateOrder: o.Format.dateOrder(),
	}.Goal(t)
}

func (o Options) fit(t *table.Table, goal *infer.Goal, train []int) (*Encoding, error) {
	e := &Encoding{Version: currentVersion, Target: Column{Scale: 1}, Classes: goal.Classes, Reconstruct: o.Reconstruct}
	switch {
	case t.Labels != nil && !o.Reconstruct:
		if err := e.fitPositions(t, o); err != nil {
			return nil, err
		}
	case goal.Classes == nil && !o.Reconstruct:
		e.Target = columnOf(goal.Quantity(train))
	case goal.Target != nil:
		e.Target.Name = goal.Target.Name
	}
	if t.Array != nil {
		arrays, err := o.chooseInputs(t)
		e.Shape, e.Inputs = t.Array.Shape, arrays
		if arrays != nil {
			e.Shape = arrays[0].Shape
		}
		return e, err
	}
	inputs, err := goal.Inputs(train)
	for _, in := range inputs {
		e.Columns = append(e.Columns, columnOf(in))
	}
	e.Shape = []int{len(inputs)}
	return e, err
}

// ReadAs returns the dataset as a model reads it whose encoding is of an earlier
// [Encoding.Version], so that the model can go on training. That may load the
// source again, with the same options. With any other encoding, or if the dataset
// did not come from [Load], it returns the dataset itself.
func (d *Dataset) ReadAs(e *Encoding) (*Dataset, error) {
	if e == nil || d.Encoding == nil || d.origin == nil || e.Version >= d.Encoding.Version {
		return d, nil
	}
	// The rules for columns show in what is fitted. Those for arrays and images do not.
	isPipe := d.origin.path == source.StandardInput || d.origin.options.Test == source.StandardInput
	if reflect.DeepEqual(d.Encoding.asLegacy(), e) && (len(e.Columns) > 0 || isPipe) {
		same := *d
		same.Encoding = e
		return &same, nil
	}
	if isPipe {
		return nil, errors.New("the model was trained by an earlier version, which reads this data otherwise: load it with the model's encoding in Options.Encoding")
	}
	o := d.origin.options
	o.Encoding = e
	again, err := Load(d.origin.path, o)
	if err != nil {
		return nil, fmt.Errorf("reading the data as the model's earlier version did: %w", err)
	}
	return again, nil
}

// asLegacy returns a copy without what version 0 did not store.
func (e *Encoding) asLegacy() *Encoding {
	strip := func(c Column) Column {
		c.Low, c.High, c.DateOrder = 0, 0, ""
		return c
	}
	legacy := *e
	legacy.Version = 0
	legacy.Target = strip(e.Target)
	legacy.Columns = slices.Clone(e.Columns)
	for i, c := range legacy.Columns {
		legacy.Columns[i] = strip(c)
	}
	return &legacy
}
