package infer

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// Text in fewer than one in strayText cells among numbers is a mistake.
const strayText = 20

// commaNumber matches the likes of 1,5 and 1.200,50 €, which only a reader
// that knows the decimal mark can read.
var commaNumber = regexp.MustCompile(`^[-+−(]?\p{Sc}?\p{Zs}?\d[\d.'’\p{Zs}]*,[\d.,]*\d\p{Zs}?[\p{Sc}%]?\)?$`)

// A numbering is a column whose text has been read as numbers, where that suits it.
type numbering struct {
	*table.Survey
	style   notation.Style
	example string // a text that became a number
}

// readNumbers reads a column's text as numbers, such as (5), 2.4M, 41:03 or 39.1 mm.
// Any of these can also be a label, so unless it must, it leaves a column as it is
// if that has a few values that repeat, or if much of it would still be text.
func readNumbers(s *table.Survey, must bool) numbering {
	unchanged := numbering{Survey: s}
	if s.Texts() == 0 || !must && codeName.MatchString(s.Name) {
		return unchanged
	}
	// The sample spares a long column of other text from being parsed.
	sample := sampleTexts(s)
	isNumber := readsAs(notation.GuessStyle(slices.Values(sample)), s.Mark)
	if !must && !slices.ContainsFunc(sample, isNumber) && !slices.ContainsFunc(sample, notation.IsInfinite) {
		return unchanged
	}
	style := notation.GuessStyle(s.EachText)
	if !must && s.Numbers > s.Texts() && style.Form != notation.Multiples {
		style = notation.Style{} // Among plain numbers, 1O has no unit and 3d is no duration.
	}
	read := numbering{Survey: s.AsNumbers(style).Survey(s.Rows), style: style}
	isNumber = readsAs(style, s.Mark)
	read.example = s.Example(func(w table.Word) bool { return w.IsText() && isNumber(w.Text) })

	onlyInfinities := read.Numbers == s.Numbers && s.Numbers > 0 && read.Texts() == 0
	mostlyNumbers := read.Texts()*strayText < 2*read.Numbers
	varied := textRole(s) != asCategory || len(sample) > fewValues
	// Accounts may have few values too. They show in fractions, or in brackets beside plain numbers.
	isAccounting := style == notation.Style{} && (read.Fractions || s.Numbers > 0 && strings.HasSuffix(read.example, ")"))
	if must || hasBadCells(s) || onlyInfinities || mostlyNumbers && (varied || isAccounting) {
		return read
	}
	return unchanged
}

// readsAs returns a test of whether text is a number in a style.
func readsAs(style notation.Style, mark byte) func(string) bool {
	return func(text string) bool { return !math.IsNaN(style.Number(text, mark)) }
}

// describe returns what to say of how the column's text was read.
func (n numbering) describe() (detail string, remarks []phrase.Remark) {
	switch {
	case n.style.Unit != "":
		detail = "in " + n.style.Unit
	case n.example != "":
		sentence := "Read signs and suffixes as part of numbers: %s."
		if n.style.Form == notation.Durations || n.style.Form == notation.Times {
			sentence = "Read durations and times of day as seconds: %s."
		}
		reading := phrase.Quote(n.example) + " is " + n.Spell(n.style.Number(n.example, n.Mark))
		remarks = append(remarks, phrase.Remark{Sentence: sentence, Detail: reading})
	}
	if amount := n.Example(isAmount(n.Column)); amount != "" {
		remarks = append(remarks, phrase.Remark{Sentence: "Read without currency signs, and percentages as fractions: %s.", Detail: "such as " + phrase.Quote(amount)})
	}
	return detail, remarks
}

func isAmount(c *table.Column) func(table.Word) bool {
	return func(w table.Word) bool { return !math.IsNaN(notation.Amount(w.Text, c.Mark)) }
}

// hasBadCells tells numbers with mistakes among them from text that has some
// numbers in it, such as the grades 1, 2 and 3+, or ticket codes.
func hasBadCells(s *table.Survey) bool {
	misread := s.Count(func(w table.Word) bool {
		return w.IsText() && strings.Contains(w.Text, ",") && commaNumber.MatchString(w.Text)
	})
	texts := s.Texts() - misread
	switch {
	case s.Texts() == 0 || s.Numbers+misread <= texts:
		return false
	case texts*strayText < s.Present() || s.Fractions || misread > 0:
		return true
	}
	distinct := len(s.Spellings(table.Word.IsText))
	areGrades := texts >= 3*distinct && len(s.DistinctNumbers()) <= fewValues
	return !areGrades && distinct <= fewValues
}
