package data

import (
	"regexp"
	"strings"
)

// quantity matches a number with a unit, and captures its fraction and the unit.
var quantity = regexp.MustCompile(`^[-+]?\d+(\.\d+)?\pZ*([\pL°][\pL°/²³]{0,11})$`)

// sharedUnit returns the unit that follows a number in every cell of text, or "".
func (s *survey) sharedUnit() (unit string) {
	mayGroupThousands, hasFraction := false, false
	for w := range s.eachWord {
		if !w.isText() {
			continue
		}
		parts := quantity.FindStringSubmatch(w.text)
		if parts == nil || unit != "" && parts[2] != unit {
			return ""
		}
		unit = parts[2]
		if fraction := parts[1]; len(fraction) == len(".000") {
			mayGroupThousands = true
		} else if fraction != "" {
			hasFraction = true
		}
	}
	if mayGroupThousands && !hasFraction {
		return "" // "12.000 km" can be read in two ways.
	}
	return unit
}

// dropUnit makes numbers of the words that end in a unit.
func (c *column) dropUnit(unit string) {
	for i, w := range c.words {
		if number, found := strings.CutSuffix(w.text, unit); found && w.isText() {
			c.words[i].number = parseNumber(strings.TrimSpace(number))
		}
	}
}

// readUnit makes numbers of a column such as "39.1 mm", unless its values are
// so few that they serve as well for categories.
func (p *plan) readUnit(forced bool) (unit string) {
	varied := p.role == asIdentifier || p.role == asCategory && len(p.words) > fewValues
	if forced && p.role != asNumber || !forced && (!varied || codeName.MatchString(p.name)) {
		return ""
	}
	if unit = p.sharedUnit(); unit != "" {
		p.dropUnit(unit)
		p.survey, p.role, p.detail = surveyOf(p.column, p.rows), asNumber, "in "+unit
	}
	return unit
}
