package infer

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// This file decides what each column is taken for. It looks at all rows, so that
// the seed does not change a column's kind. The first test that passes decides:
// empty, a saved index, numbers (perhaps with bad cells), booleans, dates, and
// last text, which is categories if it repeats and is set aside if not.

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
	asMixedUnits
	asDoubtfulNumbers
	asPartlyDates
	asPartlyNumbers
	asDatesWithoutYears
)

func (r role) isSetAside() bool { return r >= asIgnored }

var roleSentences = map[role]string{
	asNumber:            "Standardised as numbers: %s.",
	asBoolean:           "Read as true or false: %s.",
	asDate:              "Read as dates: %s.",
	asCategory:          "Encoded as categories: %s.",
	asIgnored:           "Ignored as asked: %s.",
	asEmpty:             "Set aside as empty: %s.",
	asConstant:          "Set aside as constant in the training rows: %s.",
	asIndex:             "Set aside as a saved row index: %s; Options.Numeric keeps a column.",
	asIdentifier:        "Set aside as identifiers, whose values hardly repeat: %s; Options.Categorical or Options.Numeric keeps a column.",
	asProse:             "Set aside as free text: %s; Options.Categorical keeps a column.",
	asMixedUnits:        "Set aside as numbers in several units: %s; convert a column to one unit to use it.",
	asDoubtfulNumbers:   "Set aside as numbers with a unit, whose decimal mark is in doubt: %s; move the unit to the header to use a column.",
	asPartlyDates:       "Set aside as dates mixed with text that is no date: %s; write them all like 2024-12-31 to use a column.",
	asPartlyNumbers:     "Set aside as numbers mixed with text that is no number: %s; write them all like 1234.5 to use a column.",
	asDatesWithoutYears: "Set aside as dates without a year: %s; write them like 2024-12-31 to use a column.",
}

const (
	// fewValues is how many different values a column may have and be taken for
	// categories or classes however seldom they repeat.
	fewValues = 20
	// proseSpaces is the average number of spaces in a cell of free text.
	proseSpaces = 5
)

var (
	// indexName matches what pandas, R and Arrow call a saved row index.
	indexName = regexp.MustCompile(`^(Unnamed: 0(\.\d+)?|__index_level_\d+__|\.\.\.1|rownames)$`)
	// codeName matches names such as id, store_id, PassengerId, USERID and zip, but not paid.
	codeName = regexp.MustCompile(`\p{Ll}I[dD]$|(?i)^id[ _]|^(index|idx)$` +
		`|(^|[^\pL])(id|uuid|guid|row[ _]?number|zip|zip[ _]?code|post(al)?[ _]?code)$` +
		`|(er|ent|ct|ion|row|record|item|account|employee|store|sample)id$`)
)

// forcedRoles finds the columns whose roles the options give.
func (o Options) forcedRoles(t *table.Table) (map[*table.Column]role, error) {
	fields := map[role]string{asNumber: "Options.Numeric", asCategory: "Options.Categorical", asIgnored: "Options.Ignore"}
	names := map[role][]string{asNumber: o.Numeric, asCategory: o.Categorical, asIgnored: o.Ignore}
	forced := map[*table.Column]role{}
	for _, r := range []role{asNumber, asCategory, asIgnored} {
		for _, name := range names[r] {
			c, err := t.Find(name)
			if err != nil {
				return nil, fmt.Errorf("%s: %w", fields[r], err)
			}
			if other := forced[c]; other != undecided && other != r {
				return nil, fmt.Errorf("column %s is named by both %s and %s", phrase.Quote(c.Name), fields[other], fields[r])
			}
			forced[c] = r
		}
	}
	return forced, nil
}

// inferRole also returns a detail for the note on a column that is set aside.
func inferRole(t *table.Table, s *table.Survey) (r role, detail string) {
	isFirst := s.Name == t.Columns[0].Name
	switch {
	case s.Present() == 0:
		return asEmpty, ""
	case indexName.MatchString(s.Name), isFirst && s.Unnamed && isIndex(s):
		return asIndex, ""
	case s.Texts() == 0:
		return numberRole(s, isFirst && len(t.Columns) > 2), ""
	case hasBadCells(s):
		return asNumber, "" // and so refused, with the first of them
	case s.Numbers == 0 && holdsTruths(s):
		return asBoolean, ""
	case holdsDates(s):
		return asDate, ""
	}
	r = textRole(s)
	if r == asIdentifier && !codeName.MatchString(s.Name) {
		return diagnose(s)
	}
	return r, ""
}

func isIndex(s *table.Survey) bool {
	if s.Texts() > 0 {
		return len(s.Tally(s.Rows)) == len(s.Rows)
	}
	// The index of tables that were joined starts again at 0.
	return !s.Fractions && s.Low >= 0 && s.Gaps == 0 && 4*len(s.DistinctNumbers()) > len(s.Rows)
}

func numberRole(s *table.Survey, mayCountRows bool) role {
	switch {
	case s.Fractions:
	case codeName.MatchString(s.Name):
		if areUnique(len(s.DistinctNumbers()), s.Present()) {
			return asIdentifier
		}
		return asCategory
	case mayCountRows && countsRows(s):
		return asIndex
	}
	return asNumber
}

// countsRows reports whether each cell is its row's number, from 0 or from 1.
func countsRows(s *table.Survey) bool {
	start := s.Low - float64(s.Rows[0])
	differs := func(row int) bool { return s.Number(s.Cell(row)) != start+float64(row) }
	return len(s.Rows) > fewValues && (start == 0 || start == 1) && !slices.ContainsFunc(s.Rows, differs)
}

// areUnique reports whether values repeat too seldom to learn from.
func areUnique(distinct, cells int) bool {
	return distinct > fewValues && 2*distinct > cells || distinct == cells && cells > 3
}

func holdsTruths(s *table.Survey) bool {
	for text := range s.EachText {
		if math.IsNaN(notation.Truth(text)) {
			return false // before a long column of words is listed
		}
	}
	return notation.AreTruths(slices.Collect(s.EachText))
}

func textRole(s *table.Survey) role {
	distinct, spaces := 0, 0
	for w, uses := range s.EachWord {
		if w.IsText() {
			distinct++
			spaces += uses * strings.Count(w.Text, " ")
		}
	}
	if s.Numbers > 0 {
		distinct += len(s.DistinctNumbers())
	}
	unique := areUnique(distinct, s.Present())
	switch {
	case spaces >= proseSpaces*s.Present() && (unique || distinct > maxCategories):
		return asProse
	case unique:
		return asIdentifier
	}
	return asCategory
}
