package data

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"
)

const (
	// Many different whole numbers are classes only if they count up, with
	// rowsPerCode rows each on average.
	rowsPerCode = 10
	// "None" in one of commonNone rows of a target is a class.
	commonNone = 50
)

// abbreviation matches classes such as EU and APAC, beside which NA is one too.
var abbreviation = regexp.MustCompile(`^[A-Z]{2,5}$`)

// gapLikeClasses returns the spellings of a missing value that are classes of
// this target: all of them if the user says so, or those that suit the others.
func gapLikeClasses(s *survey, all bool) []string {
	others := s.spellings(word.isText)
	words := s.texts() > s.numbers && slices.ContainsFunc(others, func(text string) bool { return math.IsNaN(parseTruth(text)) })
	abbreviated := words && !slices.ContainsFunc(others, func(text string) bool { return !abbreviation.MatchString(text) })
	var classes []string
	for w, uses := range s.eachWord {
		none := words && strings.EqualFold(w.text, "none") && uses*commonNone >= len(s.rows)
		if w.text != "" && spellsMissing(w.text) && (all || none || abbreviated && w.text == "NA") {
			classes = append(classes, w.text)
		}
	}
	return classes
}

// inferClasses returns the target's classes in order, or nil for a quantity.
// Every surveyed row has a target.
func inferClasses(t *table, s *survey, asked Task) ([]string, error) {
	if asked == "" && t.labelled {
		asked = Classification
	}
	mistyped := s.hasBadCells() || s.fractions && s.texts() > 0 && s.numbers >= s.texts()
	if asked == Regression || asked == "" && (mistyped || s.present() == s.numbers && s.gaps == 0 && !s.holdsCodes()) {
		return nil, t.requireNumbers(s, "correct it, or give --task classification if the target holds classes")
	}
	tally := s.tally(s.rows)
	switch count := len(tally); {
	case count > maxClasses:
		return nil, fmt.Errorf("%s: column %s has %d different labels, more than the limit of %d classes", t.file, quote(s.name), count, maxClasses)
	case asked == "" && count > max(fewValues, len(s.rows)/2):
		return nil, fmt.Errorf("%s: column %s has %d different labels in %d rows, too many for classes; choose another --target",
			t.file, quote(s.name), count, len(s.rows))
	}
	// Words come in alphabetical order, then numbers by size.
	classes := slices.SortedFunc(maps.Keys(tally), func(a, b string) int {
		return cmp.Or(cmp.Compare(parseNumber(a), parseNumber(b)), strings.Compare(a, b))
	})
	if len(classes) == 1 {
		return nil, fmt.Errorf("%s: column %s is always %s, so there is nothing to learn", t.file, quote(s.name), quote(classes[0]))
	}
	return classes, checkSpellings(t, s, classes)
}

// holdsCodes reports whether numbers stand for classes rather than amounts.
func (s *survey) holdsCodes() bool {
	if s.fractions || s.count(func(w word) bool { return !math.IsNaN(parseAmount(w.text)) }) > 0 {
		return false
	}
	count := len(s.distinctNumbers())
	switch padded := s.count(func(w word) bool { return strings.HasPrefix(w.text, "0") }); {
	case padded*strayText >= s.numbers:
		return true
	case count <= fewValues:
		return count <= max(2, s.numbers/2)
	}
	return (s.low == 0 || s.low == 1) && s.high-s.low == float64(count-1) && s.numbers >= rowsPerCode*count
}

// checkSpellings keeps "Cat" or "cat." from becoming a class beside "cat".
func checkSpellings(t *table, s *survey, classes []string) error {
	spellings := map[string]string{}
	for _, class := range classes {
		plain := plainSpelling(class)
		if other, ok := spellings[plain]; ok {
			row := s.first(func(cell float64) bool { return s.spell(cell) == class })
			if norm.NFC.String(class) == norm.NFC.String(other) {
				return t.cellError(s.column, row, "%s is also written with other Unicode characters that look the same; spell each class one way", quote(class))
			}
			return t.cellError(s.column, row, "%s is also written %s; spell each class one way", quote(class), quote(other))
		}
		spellings[plain] = class
	}
	return nil
}

func indexClasses(classes []string) map[string]int32 {
	index := make(map[string]int32, len(classes))
	for i, class := range classes {
		index[class] = int32(i)
	}
	return index
}
