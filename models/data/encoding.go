package data

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/data/internal/feature"
)

// Encoding says how a file's rows become a model's inputs, and what its outputs
// mean. It survives a round trip through encoding/json exactly.
type Encoding struct {
	// Version is that of the rules by which files are read. An encoding goes on reading
	// them as it did in training. The first release's have version 0.
	Version int `json:"version,omitempty"`
	// Shape is the shape of one example.
	Shape []int `json:"shape"`
	// Columns are a table's inputs, in the model's order. Arrays have none.
	Columns []Column `json:"columns,omitempty"`
	// Inputs are the arrays that the model takes, the first of which has that shape.
	// It is nil if the model takes only x, as floats.
	Inputs []Input `json:"inputs,omitempty"`
	// Positions is the shape of an example's labels, if it has one for each position or pixel.
	Positions []int `json:"positions,omitempty"`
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

// currentVersion is that of a new encoding. Text has no rules, and so no version.
const currentVersion = 1

func (e *Encoding) isLegacy() bool { return e.Version == 0 }

// Outputs returns how many numbers a model must give for each example: one for
// each class, one for regression, or one for each input to reconstruct. A text
// model, or one with Positions, gives that many at each position.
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

// check refuses an encoding that was made by hand, or by a later version, and
// that this one would misread.
func (e *Encoding) check() error {
	switch {
	case e.Version > currentVersion:
		return fmt.Errorf("the encoding is of version %d, and this version of rdcc reads up to %d", e.Version, currentVersion)
	case e.Inputs == nil && (len(e.Shape) == 0 || slices.Min(e.Shape) < 1):
		return errors.New("the encoding has no input shape")
	case len(e.Columns) > 0 && len(e.Columns) != e.size():
		return fmt.Errorf("the encoding has %d columns for the shape %v", len(e.Columns), e.Shape)
	}
	return feature.Check(e.inputs())
}
