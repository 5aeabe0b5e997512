package data

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// A role is what a column is taken for.
type role int

const (
	undecided role = iota
	asNumber
	asBoolean
	asDate
	asCategory
	// The rest are set aside.
	asIgnored
	asEmpty
	asConstant
	asIndex
	asIdentifier
	asProse
)

var roleSentences = map[role]string{
	asNumber:     "Standardised as numbers: %s.",
	asBoolean:    "Read as true or false: %s.",
	asDate:       "Read as dates: %s.",
	asCategory:   "Encoded as categories: %s.",
	asIgnored:    "Ignored as asked: %s.",
	asEmpty:      "Set aside as empty: %s.",
	asConstant:   "Set aside as constant in the training rows: %s.",
	asIndex:      "Set aside as a saved row index: %s; --numeric keeps a column.",
	asIdentifier: "Set aside as identifiers, whose values hardly repeat: %s; --categorical or --numeric keeps a column.",
	asProse:      "Set aside as free text: %s; --categorical keeps a column.",
}

const (
	// fewValues is how many different values a column may have and be taken for
	// categories or classes however seldom they repeat.
	fewValues = 20
	// Text in fewer than one in strayText cells among numbers is a mistake.
	strayText = 20
	// proseSpaces is the average number of spaces in a cell of free text.
	proseSpaces = 5
)

// forcedRoles finds the columns whose roles the options give.
func (o Options) forcedRoles(t *table) (map[*column]role, error) {
	flags := map[role]string{asNumber: "--numeric", asCategory: "--categorical", asIgnored: "--ignore"}
	names := map[role][]string{asNumber: o.Numeric, asCategory: o.Categorical, asIgnored: o.Ignore}
	forced := map[*column]role{}
	for _, r := range []role{asNumber, asCategory, asIgnored} {
		for _, name := range names[r] {
			c, err := t.find(name)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", flags[r], err)
			}
			if other := forced[c]; other != undecided && other != r {
				return nil, fmt.Errorf("column %s is named by both %s and %s", quote(c.name), flags[other], flags[r])
			}
			forced[c] = r
		}
	}
	return forced, nil
}

// inferRole looks at what kind of cells a column has. It takes all rows into
// account, so that the seed does not change a column's kind.
func (t *table) inferRole(s *survey) role {
	leading := s.column == t.columns[0]
	switch {
	case s.present() == 0:
		return asEmpty
	case indexName.MatchString(s.name), leading && s.unnamed && s.isIndex():
		return asIndex
	case s.texts() == 0:
		return numberRole(s, leading && len(t.columns) > 2)
	case s.hasBadCells():
		return asNumber // and so refused, with the first of them
	case s.count(func(w word) bool { return !math.IsNaN(parseTruth(w.text)) }) == s.texts() && s.numbers == 0:
		return asBoolean
	case s.holdsDates():
		return asDate
	}
	return textRole(s)
}

func (s *survey) isIndex() bool {
	if s.texts() > 0 {
		return len(s.tally(s.rows)) == len(s.rows)
	}
	// The index of tables that were joined starts again at 0.
	return !s.fractions && s.low >= 0 && s.gaps == 0 && 4*len(s.distinctNumbers()) > len(s.rows)
}

func numberRole(s *survey, mayCountRows bool) role {
	switch {
	case s.fractions:
	case codeName.MatchString(s.name):
		if areUnique(len(s.distinctNumbers()), s.present()) {
			return asIdentifier
		}
		return asCategory
	case mayCountRows && s.countsRows():
		return asIndex
	}
	return asNumber
}

// countsRows reports whether each cell is its row's number, from 0 or from 1.
func (s *survey) countsRows() bool {
	start := s.low - float64(s.rows[0])
	differs := func(row int) bool { return s.number(s.cell(row)) != start+float64(row) }
	return len(s.rows) > fewValues && (start == 0 || start == 1) && !slices.ContainsFunc(s.rows, differs)
}

// areUnique reports whether values repeat too seldom to learn from.
func areUnique(distinct, cells int) bool {
	return distinct > fewValues && 2*distinct > cells || distinct == cells && cells > 3
}

// hasBadCells tells numbers with mistakes among them from text that has some
// numbers in it, such as the grades 1, 2 and 3+, or ticket codes.
func (s *survey) hasBadCells() bool {
	misread := s.count(func(w word) bool {
		return strings.Contains(w.text, ",") && w.isText() && commaNumber.MatchString(w.text)
	})
	texts := s.texts() - misread
	switch {
	case s.texts() == 0 || s.numbers+misread <= texts:
		return false
	case texts*strayText < s.present() || s.fractions || misread > 0:
		return true
	}
	distinct := len(s.spellings(word.isText))
	grades := texts >= 3*distinct && len(s.distinctNumbers()) <= fewValues
	return !grades && distinct <= fewValues
}

// holdsDates reports whether most cells are dates. It stops once that is plain.
func (s *survey) holdsDates() bool {
	const sample = 100
	dates, others := 0, 0
	for w, uses := range s.eachWord {
		if !w.isText() {
			continue
		}
		if math.IsNaN(parseInstant(w.text, false)) && math.IsNaN(parseInstant(w.text, true)) {
			others += uses
		} else {
			dates += uses
		}
		if others > sample && dates == 0 || dates > sample*(others+1) {
			break
		}
	}
	return dates > others && s.numbers < s.texts()
}

func textRole(s *survey) role {
	distinct, spaces := 0, 0
	for w, uses := range s.eachWord {
		if w.isText() {
			distinct++
			spaces += uses * strings.Count(w.text, " ")
		}
	}
	if s.numbers > 0 {
		distinct += len(s.distinctNumbers())
	}
	switch unique := areUnique(distinct, s.present()); {
	case spaces >= proseSpaces*s.present() && (unique || distinct > maxCategories):
		return asProse
	case unique:
		return asIdentifier
	}
	return asCategory
}
