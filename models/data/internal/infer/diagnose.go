package infer

import (
	"regexp"
	"slices"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// withUnit matches digits with any separators and then a unit, which it captures.
// One capital letter joined to whole digits is more likely a code, such as seat 12B.
var withUnit = regexp.MustCompile(`^[-+]?\d(?:[\d.,' ]*[ .,]\d* ?([\pL°][\pL°/²³]{0,11})|\d*(\p{Ll}[\pL/²³]{0,5}|\p{Lu}{2}))$`)

// diagnose says why a column of text that hardly repeats is of no use, with a cell
// to show for it. It is identifiers only if it is not nearly numbers or dates.
func diagnose(s *table.Survey) (r role, detail string) {
	texts := sampleTexts(s)
	if len(texts) == 0 {
		return asIdentifier, ""
	}
	split := func(test func(string) bool) (passed int, failure string) {
		for _, text := range texts {
			if test(text) {
				passed++
			} else if failure == "" {
				failure = text
			}
		}
		return passed, failure
	}
	example := "such as " + phrase.Quote(texts[0])

	dates, noDate := split(isPlausibleDate)
	if 3*dates > len(texts) && noDate != "" {
		return asPartlyDates, "such as " + phrase.Quote(noDate)
	}
	const leapYear = "2020"
	yearless, _ := split(func(text string) bool {
		return slices.ContainsFunc([]string{" ", "/", "-", ""}, func(separator string) bool { return isPlausibleDate(text + separator + leapYear) })
	})
	if yearless == len(texts) {
		return asDatesWithoutYears, example
	}
	if quantities, _ := split(withUnit.MatchString); quantities == len(texts) {
		unit := func(text string) string { return withUnit.ReplaceAllString(text, "$1$2") }
		_, other := split(func(text string) bool { return unit(text) == unit(texts[0]) })
		if other != "" {
			return asMixedUnits, example + " and " + phrase.Quote(other)
		}
		return asDoubtfulNumbers, example
	}
	numbers, noNumber := split(readsAs(notation.GuessStyle(slices.Values(texts)), s.Mark))
	if noNumber != "" && (2*numbers > len(texts) || s.Numbers > s.Texts()) {
		return asPartlyNumbers, "such as " + phrase.Quote(noNumber)
	}
	return asIdentifier, example
}

// sampleTexts returns the first few different texts, which is enough to tell their kind.
func sampleTexts(s *table.Survey) (texts []string) {
	const enough = 200
	for text := range s.EachText {
		texts = append(texts, text)
		if len(texts) == enough {
			break
		}
	}
	return texts
}
