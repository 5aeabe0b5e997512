package data

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gorgonia.org/tensor"
)

// Encoding says how a file's rows become a model's inputs, and what its outputs
// mean. It survives a round trip through encoding/json exactly.
type Encoding struct {
	// Shape is the shape of one example.
	Shape []int `json:"shape"`
	// Columns are a table's inputs, in the model's order. Images have none.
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

// Column is a named column, whose values a model sees as (value - Mean) / Scale.
type Column struct {
	Name  string  `json:"name"`
	Mean  float64 `json:"mean"`
	Scale float64 `json:"scale"`
}

// Title names the input for people, such as "age" or "island=Dream".
func (c Column) Title() string { return c.Name }

// InputShape returns the shape of one example, without the axis of rows.
func (e *Encoding) InputShape() []int { return slices.Clone(e.Shape) }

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
// Columns are matched by name, and others are ignored. Y is nil if the target
// is absent or blank. An IDX folder gives its test pair, if it has one.
// Text gives windows laid end to end.
func (e *Encoding) Read(path string, format ...Format) (Set, error) {
	if e.Text {
		d, err := loadText(path, Options{Encoding: e})
		if err != nil {
			return Set{}, err
		}
		return d.Train, nil
	}
	t, err := read(path, testPart, cmp.Or(format...))
	if err != nil {
		return Set{}, err
	}
	if target := t.byName()[e.Target.Name]; !e.Reconstruct && (target == nil || target.isBlank()) {
		return e.encodeInputs(t, t.allRows())
	}
	return e.encode(t, t.allRows())
}

// ReadInputs is like [Encoding.Read] but always leaves Y nil, so that gaps and
// unknown classes in the target do not stand in the way of a prediction.
func (e *Encoding) ReadInputs(path string, format ...Format) (Set, error) {
	if e.Text {
		set, err := e.Read(path)
		return Set{X: set.X}, err
	}
	t, err := read(path, testPart, cmp.Or(format...))
	if err != nil {
		return Set{}, err
	}
	return e.encodeInputs(t, t.allRows())
}

// encode returns the given rows of t, which must have the target.
func (e *Encoding) encode(t *table, rows []int) (Set, error) {
	if len(rows) == 0 {
		return Set{}, nil
	}
	set, err := e.encodeInputs(t, rows)
	if err != nil {
		return Set{}, err
	}
	switch {
	case e.Reconstruct:
		set.Y = set.X
	case len(t.columns) == 0:
		err = fmt.Errorf("%s: these images have no file of labels beside them", t.file)
	case len(e.Classes) == 0:
		set.Y, err = standardise(t, rows, []Column{e.Target})
	default:
		set.Y, err = e.encodeClasses(t, rows)
	}
	if err != nil {
		return Set{}, err
	}
	return set, nil
}

func (e *Encoding) encodeInputs(t *table, rows []int) (Set, error) {
	switch {
	case len(e.Shape) == 0:
		return Set{}, errors.New("the encoding has no input shape")
	case len(e.Columns) > 0 && t.array != nil:
		return Set{}, fmt.Errorf("%s: holds images, but the training data was a table", t.file)
	case len(e.Columns) > 0:
		x, err := standardise(t, rows, e.Columns)
		return Set{X: x}, err
	case t.array == nil:
		return Set{}, fmt.Errorf("%s: holds a table, but the training data was images", t.file)
	case !slices.Equal(t.array.shape, e.Shape):
		return Set{}, fmt.Errorf("%s: images have shape %v, but the training images had %v", t.file, t.array.shape, e.Shape)
	}
	return Set{X: scalePixels(t, rows)}, nil
}

func standardise(t *table, rows []int, columns []Column) (*tensor.Dense, error) {
	byName := t.byName()
	sources := make([]*column, len(columns))
	for i, c := range columns {
		if sources[i] = byName[c.Name]; sources[i] == nil {
			return nil, t.noColumn(c.Name)
		}
		if err := t.requireNumbers(sources[i]); err != nil {
			return nil, err
		}
	}
	values := make([]float32, 0, len(rows)*len(columns))
	for _, row := range rows {
		for i, c := range columns {
			number := sources[i].number(sources[i].cell(row))
			score := (number - c.Mean) / c.Scale
			if !(math.Abs(score) <= math.MaxFloat32) {
				return nil, t.cellError(sources[i], row, "%g is too far from the training values for float32", number)
			}
			values = append(values, float32(score))
		}
	}
	return dense(values, len(rows), len(columns)), nil
}

func scalePixels(t *table, rows []int) *tensor.Dense {
	size := tensor.Shape(t.array.shape).TotalSize()
	values := make([]float32, len(rows)*size)
	for i, row := range rows {
		t.array.fill(row, values[i*size:][:size])
	}
	return dense(values, append([]int{len(rows)}, t.array.shape...)...)
}

func (e *Encoding) encodeClasses(t *table, rows []int) (*tensor.Dense, error) {
	target, err := t.target(e.Target.Name)
	if err != nil {
		return nil, err
	}
	index := indexClasses(e.Classes)
	classes := make([]int32, len(rows))
	for i, row := range rows {
		if target.isMissing(row) {
			return nil, t.missingCell(target, row)
		}
		var known bool
		if classes[i], known = index[target.label(row)]; !known {
			return nil, t.cellError(target, row, "class %s is not in the training data", quote(target.label(row)))
		}
	}
	return dense(classes, len(rows)), nil
}
