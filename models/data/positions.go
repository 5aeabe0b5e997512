package data

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/graph/memlimit"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
	"github.com/rdcc/rdcc/models/data/npy"
)

// maxPositionClasses has room for a large vocabulary.
const maxPositionClasses = 1 << 20

// unlabelled is the class of a position whose label is negative, as that of padding is.
const unlabelled = -1

// fitPositions finds the shape and the classes of a target that has a label for each position.
func (e *Encoding) fitPositions(t *table.Table, o Options) (err error) {
	y := t.Labels
	switch {
	case o.Task == Regression:
		return t.Errorf("array \"y\" has shape %v, but regression needs one number for each example", y.Shape)
	case o.Target != "" && table.PlainName(o.Target) != "y":
		return t.Errorf("the target of arrays is y, so Options.Target cannot be %s", phrase.Quote(o.Target))
	}
	e.Target.Name = "y"
	e.Positions = table.LongAxes(y.Shape[1:])
	if y.Type.IsText() {
		e.Classes = distinctTexts(y)
	} else {
		e.Classes, err = numberedClasses(y)
	}
	if err == nil && len(e.Classes) < 2 {
		err = errors.New("it has fewer than two classes")
	}
	if err != nil {
		return t.Errorf("array \"y\" has shape %v, so it needs one-hot rows or a label for each position: %w", y.Shape, err)
	}
	return nil
}

func distinctTexts(y *npy.Array) []string {
	seen := map[string]bool{}
	for i := range y.Len() {
		seen[y.Text(i)] = true
	}
	return slices.Sorted(maps.Keys(seen))
}

// numberedClasses makes each label the number of its class, as a token's id is. The
// exception is a mask that was saved as an image, whose classes are its shades.
func numberedClasses(y *npy.Array) ([]string, error) {
	seen := make([]bool, maxPositionClasses)
	last := 0
	for i := range y.Len() {
		label := y.Float(i)
		if label != math.Trunc(label) || label >= maxPositionClasses {
			row := i / (y.Len() / y.Shape[0])
			return nil, fmt.Errorf("row %d has %s, but labels are whole numbers below %d", row+1, y.Text(i), maxPositionClasses)
		}
		if label < 0 {
			continue
		}
		seen[int(label)] = true
		last = max(last, int(label))
	}
	isImage := y.Type.Size == 1 && last == math.MaxUint8
	var classes []string
	for label := range last + 1 {
		if seen[label] || !isImage {
			classes = append(classes, strconv.Itoa(label))
		}
	}
	return classes, nil
}

// positionLabels returns the class at each position of some rows.
func (e *Encoding) positionLabels(t *table.Table, rows []int) (*tensor.Dense, error) {
	y := t.Labels
	if !slices.Equal(table.LongAxes(y.Shape[1:]), e.Positions) {
		return nil, t.Errorf("each example of array \"y\" has shape %v, but the training data had %v", y.Shape[1:], e.Positions)
	}
	width := y.Len() / t.Rows
	if err := memlimit.Check("the labels", 4*int64(len(rows))*int64(width)); err != nil {
		return nil, t.Errorf("%w", err)
	}
	classAt := e.classFinder(y)
	labels := make([]int32, 0, len(rows)*width)
	for _, row := range rows {
		for i := row * width; i < (row+1)*width; i++ {
			class, ok := classAt(i)
			if !ok {
				return nil, t.Errorf("row %d of array \"y\" has the label %s, which is not among the %d classes of the training data",
					row+1, phrase.Quote(y.Text(i)), len(e.Classes))
			}
			labels = append(labels, class)
		}
	}
	return dense(labels, append([]int{len(rows)}, e.Positions...)...), nil
}

// classFinder returns a function from the index of an element to its class.
func (e *Encoding) classFinder(y *npy.Array) func(i int) (int32, bool) {
	byText, byNumber := map[string]int32{}, map[float64]int32{}
	for class, name := range e.Classes {
		byText[name] = int32(class)
		if number, err := strconv.ParseFloat(name, 64); err == nil {
			byNumber[number] = int32(class)
		}
	}
	return func(i int) (int32, bool) {
		if y.Type.IsText() {
			class, ok := byText[y.Text(i)]
			return class, ok
		}
		label := y.Float(i)
		if label < 0 {
			return unlabelled, true
		}
		class, ok := byNumber[label]
		return class, ok
	}
}
