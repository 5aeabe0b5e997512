package notation

import (
	"strconv"
	"strings"
	"unicode"
)

// A scanner takes text from the front of a cell that is in lower case. A copy
// of it looks ahead.
type scanner struct{ rest string }

func (s *scanner) take(prefix string) (found bool) {
	s.rest, found = strings.CutPrefix(s.rest, prefix)
	return found
}

func (s *scanner) takeLength(length int) string {
	taken := s.rest[:length]
	s.rest = s.rest[length:]
	return taken
}

// takeAny takes a run of the given characters.
func (s *scanner) takeAny(characters string) string {
	return s.takeLength(len(s.rest) - len(strings.TrimLeft(s.rest, characters)))
}

func (s *scanner) digits() string { return s.takeLength(endOfDigits(s.rest, 0)) }

func (s *scanner) word() string {
	return s.takeLength(len(s.rest) - len(strings.TrimLeftFunc(s.rest, unicode.IsLetter)))
}

// whole returns the value of a few digits, and 0 for none.
func whole(digits string) int {
	if digits == "" {
		return 0
	}
	value, _ := strconv.Atoi(digits) // Callers check the length, or the range.
	return value
}
