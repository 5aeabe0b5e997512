// Package phrase words the parts that errors and notes have in common.
//
// A message names an option by its field, such as Options.Ignore or
// Format.Header, and has a user's text only in the double quotes of [Quote].
package phrase

import (
	"fmt"
	"strconv"
	"strings"
)

// Quote keeps a user's text short and on one line.
func Quote(text string) string {
	const longest = 60
	short := fmt.Sprintf("%.*s", longest, text)
	if len(short) < len(text) {
		short += "..."
	}
	return strconv.Quote(short)
}

// Count gives "1 row" or "2 rows".
func Count(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return strconv.Itoa(count) + " " + noun
}

// MostListed is the most items that a list shows.
const MostListed = 12

// List joins items, and counts those that would make too long a line.
func List(items []string) string { return ListStart(items, len(items)) }

// ListStart is [List] for the first items of a total, of which it needs no more than [MostListed].
func ListStart(items []string, total int) string {
	switch {
	case total == 0:
		return "none"
	case total > MostListed:
		const shown = MostListed - 1
		return fmt.Sprintf("%s and %d more", strings.Join(items[:shown], ", "), total-shown)
	}
	return strings.Join(items, ", ")
}

// QuotedList is [List] for a user's texts.
func QuotedList(texts []string) string {
	quoted := make([]string, min(len(texts), MostListed))
	for i := range quoted {
		quoted[i] = Quote(texts[i])
	}
	return ListStart(quoted, len(texts))
}
