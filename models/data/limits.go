package data

import (
	"fmt"
	"math"
)

// The limits on what any source may hold. Readers add their own on files.
const (
	maxTableRows    = math.MaxInt32
	maxTableColumns = 100_000
	maxInputs       = 250_000 // that a table's columns encode to
	maxClasses      = 100_000
	// Past these, a column's rarer categories share one input.
	maxCategories       = 100
	maxForcedCategories = 10_000
)

// settle checks what a reader made, and names its columns. The encoding is nil
// if one is yet to be fitted.
func (t *table) settle(e *Encoding) error {
	if e != nil && t.conform != nil {
		if err := t.conform(e); err != nil {
			return err
		}
	}
	switch {
	case t.rows > maxTableRows:
		return fmt.Errorf("%s: %d rows are more than the limit of %d", t.file, t.rows, maxTableRows)
	case len(t.columns) > maxTableColumns:
		return fmt.Errorf("%s: %d columns are more than the limit of %d", t.file, len(t.columns), maxTableColumns)
	}
	t.settleNames()
	for _, c := range t.columns {
		if c.len() != t.rows {
			return fmt.Errorf("%s: column %s has %d cells for %d rows", t.file, quote(c.name), c.len(), t.rows)
		}
	}
	return nil
}
