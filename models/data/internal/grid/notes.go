package grid

import (
	"fmt"

	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

// Note records a decision.
func (t *Table) Note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

// Quirk adds to [Table.Quirks].
func (t *Table) Quirk(what string) { t.Quirks = append(t.Quirks, what) }

// Skips counts the rows that hold no data.
type Skips struct{ Blank, Headers, Comments int }

// Add counts more rows.
func (s *Skips) Add(more Skips) {
	s.Blank += more.Blank
	s.Headers += more.Headers
	s.Comments += more.Comments
}

// Note tells the user of the rows.
func (s *Skips) Note(t *Table) {
	if s.Blank > 0 {
		t.Note("Skipped %s.", phrase.Count(s.Blank, "blank row"))
	}
	if s.Headers > 0 {
		t.Note("Skipped %s of the header.", phrase.Count(s.Headers, "repeat"))
	}
	if s.Comments > 0 {
		t.Note("Skipped %s starting with #.", phrase.Count(s.Comments, "comment line"))
		t.Quirk("comments")
	}
}
