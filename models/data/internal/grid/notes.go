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
		t.Note("Skipped %s.", Count(s.Blank, "blank row"))
	}
	if s.Headers > 0 {
		t.Note("Skipped %s of the header.", Count(s.Headers, "repeat"))
	}
	if s.Comments > 0 {
		t.Note("Skipped %s starting with #.", Count(s.Comments, "comment line"))
		t.Quirk("comments")
	}
}

// Quote is [phrase.Quote].
func Quote(text string) string { return phrase.Quote(text) }

// Count is [phrase.Count].
func Count(n int, noun string) string { return phrase.Count(n, noun) }

// List is [phrase.QuotedList].
func List(names []string) string { return phrase.QuotedList(names) }
