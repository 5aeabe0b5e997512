package infer

import (
	"cmp"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

const (
	maxClasses = 100_000
	// "None" in one of commonNone rows of a target is a class.
	commonNone = 50
)

// abbreviation matches classes such as EU and APAC, beside which NA is one too.
var abbreviation = regexp.MustCompile(`^[A-Z]{2,5}$`)

// gapLikeClasses returns the spellings of a missing value that are classes of
// this target: all of them if the user says so, or those that suit the others.
func gapLikeClasses(s *table.Survey, all bool) (classes []string) {
	others := s.Spellings(table.Word.IsText)
	areWords := s.Texts() > s.Numbers && slices.ContainsFunc(others, func(text string) bool { return math.IsNaN(notation.Truth(text)) })
	areAbbreviations := areWords && !slices.ContainsFunc(others, func(text string) bool { return !abbreviation.MatchString(text) })
	for w, uses := range s.EachWord {
		isCommonNone := areWords && strings.EqualFold(w.Text, "none") && uses*commonNone >= len(s.Rows)
		if w.Text != "" && w.Missing && (all || isCommonNone || areAbbreviations && w.Text == "NA") {
			classes = append(classes, w.Text)
		}
	}
	return classes
}

// listClasses returns the target's classes: words in alphabetical order, then
// numbers by size. Every surveyed row has a target.
func listClasses(t *table.Table, s *table.Survey, asked bool) ([]string, error) {
	tally := s.Tally(s.Rows)
	name := phrase.Quote(s.Name)
	switch {
	case len(tally) > maxClasses:
		return nil, t.Errorf("column %s has %d different labels, more than the limit of %d classes", name, len(tally), maxClasses)
	case !asked && len(tally) > max(fewValues, len(s.Rows)/2):
		return nil, t.Errorf("column %s has %d different labels in %d rows, too many for classes; choose another Options.Target", name, len(tally), len(s.Rows))
	}
	classes := slices.SortedFunc(maps.Keys(tally), func(a, b string) int {
		return cmp.Or(cmp.Compare(notation.Plain(a), notation.Plain(b)), strings.Compare(a, b))
	})
	if len(classes) > 2 && notation.AreTruths(classes) {
		classes = commonestTruths(classes, tally)
		t.Notef("In the target, every spelling of true and false counts as one of %s.", phrase.QuotedList(classes))
	}
	if len(classes) == 1 {
		return nil, constantTarget(t, s.Column, classes[0])
	}
	return classes, checkSpellings(t, s, classes)
}

// commonestTruths keeps one spelling each of true and false.
func commonestTruths(spellings []string, tally map[string]table.Label) []string {
	commonest := map[float64]string{}
	for _, text := range spellings {
		truth := notation.Truth(text)
		if tally[text].Uses > tally[commonest[truth]].Uses {
			commonest[truth] = text
		}
	}
	return slices.Sorted(maps.Values(commonest))
}

// checkSpellings keeps "Cat" or "cat." from becoming a class beside "cat".
func checkSpellings(t *table.Table, s *table.Survey, classes []string) error {
	spellings := map[string]string{}
	for _, class := range classes {
		plain := feature.PlainSpelling(class)
		other, seen := spellings[plain]
		if !seen {
			spellings[plain] = class
			continue
		}
		row := s.First(func(cell float64) bool { return s.Spell(cell) == class })
		if norm.NFC.String(class) == norm.NFC.String(other) {
			return t.CellError(s.Column, row, "%s is also written with other Unicode characters that look the same; spell each class one way", phrase.Quote(class))
		}
		return t.CellError(s.Column, row, "%s is also written %s; spell each class one way", phrase.Quote(class), phrase.Quote(other))
	}
	return nil
}
