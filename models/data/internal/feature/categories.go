package feature

import (
	"slices"

	"github.com/rdcc/rdcc/models/data/internal/table"
)

// categoriesOf has an empty label for each input that is no category.
func categoriesOf(inputs []Input) []string {
	labels := make([]string, len(inputs))
	for i, in := range inputs {
		labels[i] = in.Category
	}
	return labels
}

// position returns that of the field's input of some kind, or -1.
func (f *field) position(kind Kind) int {
	return slices.IndexFunc(f.inputs, func(in Input) bool { return in.Kind == kind })
}

// bindCategories sets one input for each cell: its category's, or else the one for
// gaps or for other categories, if there is such an input.
func (f *field) bindCategories(c *table.Column, rows []int) writer {
	for _, label := range c.Tally(rows) {
		switch {
		case f.lexicon.Find(label.Word) != Unknown:
		case label.Missing:
			f.found.addGaps(label.Text, label.Uses)
		default:
			f.found.addUnseen(label.Text)
		}
	}
	other, gap := f.position(Other), f.position(Gap)
	find := f.lexicon.Finder(c)
	return func(cells []float64, x []float32, width int) {
		for i, cell := range cells {
			input := find(cell)
			if input == Unknown && c.IsMissing(cell) {
				input = gap
			} else if input == Unknown {
				input = other
			}
			if input >= 0 {
				x[i*width+f.offset+input] = 1
			}
		}
	}
}
