package grid

import (
	"regexp"
	"slices"
	"unicode/utf8"
)

var (
	// likeUnit matches text in brackets, with a sign such as % or /, or among the commonest units.
	likeUnit = regexp.MustCompile(`^[\[(].*[\])]$|[%/°²³\p{Sc}]|^(?i:[kcmµμn]?(m|g|l|s|w|wh|v|a|j|pa|hz)|hpa|bar|psi|ppm|rpm|mph|mpg|hp|kcal|` +
		`in|ft|mi|lbs?|oz|t|k|c|h|min|sec|hours?|days?|weeks?|months?|years?|yrs?|deg|degc|degrees|usd|eur|gbp|m2|m3)$`)
	// likeValue matches a cell that begins as numbers and dates do. No unit does, but for the likes of 1/s.
	likeValue = regexp.MustCompile(`^[-+−(\p{Sc} ]*(\d[^/]|\d/\d|\d$)`)
)

// isUnits reports whether the row under a header gives units. Such a row has words
// above numbers and nothing that could be data. One word alone may be a bad cell,
// so it must look like a unit.
func (t *Table) isUnits(row Row, below []Row) bool {
	const longest = 30
	isData := func(cell string) bool { return utf8.RuneCountInString(cell) > longest || likeValue.MatchString(cell) }
	if t.Legacy || slices.ContainsFunc(row.Cells, isData) {
		return false
	}
	v := t.vote(row, below)
	if v.numbers > 0 || v.repeats > 0 {
		return false
	}
	if v.names > 1 {
		return true
	}
	isOther := func(cell string) bool { return !t.IsGap(cell) && !likeUnit.MatchString(cell) }
	return v.names == 1 && !slices.ContainsFunc(row.Cells, isOther)
}
