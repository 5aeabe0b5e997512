package grid

import (
	"math"
	"strings"

	"github.com/rdcc/rdcc/models/internal/gaps"
)

// saysTotal recognises how spreadsheets label a row that sums up the others.
func saysTotal(cell string) bool {
	cell = strings.TrimSuffix(cell, ":")
	for _, label := range gaps.Totals {
		if len(cell) == len(label) && strings.EqualFold(cell, label) {
			return true
		}
	}
	return false
}

// findTotals returns the line of a last row that begins with "Total", or 0. Where
// other rows do too, that is a category.
func (t *Table) findTotals() int {
	last := t.Lines[len(t.Lines)-1]
	for _, c := range t.columns {
		if c.gaps == t.rows {
			continue
		}
		if t.rows > 2 && c.totals == 1 && c.totalLine == last {
			return last
		}
		break
	}
	return 0
}

func (t *Table) dropTotals(b *Block) {
	last := len(b.Lines) - 1
	if t.outline == nil || last < 0 || b.Lines[last] != t.outline.totals {
		return
	}
	t.Note("Left out row %d, the last, which is labelled as a total; if it is data, move it up.", t.outline.totals)
	t.Quirk("a row of totals")
	b.Lines = b.Lines[:last]
	for i := range b.Columns {
		c := &b.Columns[i]
		if math.IsNaN(c.numbers[last]) {
			c.ends = c.ends[:len(c.ends)-1]
		}
		c.numbers = c.numbers[:last]
	}
}
