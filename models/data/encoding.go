package data

import (
	"cmp"
	"slices"
	"strconv"

	"gorgonia.org/tensor"
)

// Encoding says how a file's rows become a model's inputs, and what its outputs
// mean. It survives a round trip through encoding/json exactly.
type Encoding struct {
	// Shape is the shape of one example.
	Shape []int `json:"shape"`
	// Columns are a table's inputs, in the model's order. Arrays have none.
	Columns []Column `json:"columns,omitempty"`
	// Target is the column to predict. It is scaled only for regression.
	Target Column `json:"target"`
	// Classes names each output. It is nil for regression and reconstruction.
	Classes []string `json:"classes,omitempty"`
	// Text says that an example is a window of characters, and that Classes is
	// their vocabulary.
	Text bool `json:"text,omitempty"`
	// Reconstruct says that the inputs are their own target. Target then names
	// the column that was left out, if any.
	Reconstruct bool `json:"reconstruct,omitempty"`
}

// Outputs returns how many numbers a model must give for each example: one for
// each class, one for regression, or one for each input to reconstruct. A text
// model gives that many at each position.
func (e *Encoding) Outputs() int {
	if e.Reconstruct {
		return e.size()
	}
	return max(1, len(e.Classes))
}

func (e *Encoding) size() int { return tensor.Shape(e.Shape).TotalSize() }

// Label returns the name of a class, or its number if it has no name.
func (e *Encoding) Label(class int) string {
	if class < 0 || class >= len(e.Classes) {
		return strconv.Itoa(class)
	}
	return e.Classes[class]
}

// Value converts a regression model's output to the target's own units.
func (e *Encoding) Value(y float32) float64 { return float64(y)*e.Target.Scale + e.Target.Mean }

// Read encodes a source that [Load] accepts, keeping the order of its rows.
// Columns are matched by name, and others are ignored. Rows without a target are
// skipped, but if the target is absent or blank all rows stay and Y is nil. A
// source with two parts gives its test part. Text gives windows laid end to end.
// A format is needed only for an ambiguous file.
func (e *Encoding) Read(path string, format ...Format) (Set, error) {
	if e.Text {
		d, err := loadText(path, Options{Encoding: e})
		if err != nil {
			return Set{}, err
		}
		return d.Train, nil
	}
	t, err := e.readSettled(path, cmp.Or(format...))
	if err != nil {
		return Set{}, err
	}
	if !e.Reconstruct && !e.hasTargets(t) {
		return e.encode(t, task{rows: t.allRows()})
	}
	goal, err := e.task(t)
	if err != nil {
		return Set{}, err
	}
	return e.encode(t, goal)
}

// ReadInputs is like [Encoding.Read] but gives exactly one row for each row of
// the source and leaves Y nil, so that gaps and unknown classes in the target do
// not stand in the way of a prediction.
func (e *Encoding) ReadInputs(path string, format ...Format) (Set, error) {
	if e.Text {
		set, err := e.Read(path)
		return Set{X: set.X}, err
	}
	settled := cmp.Or(format...)
	settled.everyRow = true
	t, err := e.readSettled(path, settled)
	if err != nil {
		return Set{}, err
	}
	set, err := e.encode(t, task{rows: t.allRows()})
	set.Files = t.files
	for _, line := range t.skipped {
		if next, _ := slices.BinarySearch(t.lines, line); next < t.rows {
			set.Skipped = append(set.Skipped, next)
		}
	}
	return set, err
}

func (e *Encoding) hasTargets(t *table) bool {
	target, err := e.findTarget(t)
	if err != nil {
		return false
	}
	s := surveyOf(target, t.allRows())
	return s.present() > 0 || s.count(func(w word) bool { return slices.Contains(e.Classes, w.text) }) > 0
}

// encode makes one set of all the goal's rows.
func (e *Encoding) encode(t *table, goal task) (Set, error) {
	coder, err := e.newEncoder(t, goal)
	if err != nil {
		return Set{}, err
	}
	set, err := coder.set(goal.rows)
	set.Notes = t.notes
	return set, err
}
