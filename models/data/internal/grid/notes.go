package grid

import (
	"fmt"
	"strconv"
	"strings"
)

// Note records a decision.
func (t *Table) Note(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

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
	}
}

// Quote keeps a user's text short and on one line.
func Quote(text string) string {
	const longest = 60
	if short := fmt.Sprintf("%.*s", longest, text); len(short) < len(text) {
		text = short + "..."
	}
	return strconv.Quote(text)
}

// Count spells "1 row" and "2 rows".
func Count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}

// List quotes the first few names.
func List(names []string) string {
	const most = 6
	var quoted []string
	for _, name := range names[:min(most, len(names))] {
		quoted = append(quoted, Quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(quoted, ", "), len(names)-most)
	}
	return strings.Join(quoted, ", ")
}
