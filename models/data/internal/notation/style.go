package notation

import (
	"iter"
	"math"
	"regexp"
	"strings"
)

// GuessStyle returns the style that a column's cells of text suggest. The first
// of these that applies decides:
//
//  1. Nearly every cell has the same unit, and that is not a multiple joined to the digits.
//  2. Most cells are durations or times of day.
//  3. Some cell has a suffix that can only be a multiple.
func GuessStyle(texts iter.Seq[string]) Style {
	unit := sharedUnit(texts)
	if unit != "" {
		return Style{Unit: unit}
	}
	cells, durations, multiples := 0, 0, false
	for text := range texts {
		cells++
		a := takeAffixes(text)
		if a.hasClearMultiple() && a.evidence() != NoNumber {
			multiples = true
		} else if isDuration(text) {
			durations++
		}
	}
	switch {
	case multiples:
		return Style{Form: Multiples}
	case 2*durations <= cells:
		return Style{}
	case areTimesOfDay(texts):
		return Style{Form: Times}
	}
	return Style{Form: Durations}
}

// isDuration does not count 5m, which is as likely to be metres.
func isDuration(text string) bool {
	return !math.IsNaN(parseDuration(text, Durations)) && math.IsNaN(Plain(strings.TrimSuffix(text, "m")))
}

// areTimesOfDay tells 09:15 and 17:40 from minutes and seconds, which pass 24, lack
// the leading zero or stay small.
func areTimesOfDay(texts iter.Seq[string]) bool {
	latest := 0.0
	for text := range texts {
		s := scanner{rest: strings.ToLower(text)}
		clock, isTime := s.clock()
		switch {
		case isTime && clock.hasMeridiem:
			return true
		case isTime && s.rest == "" && endOfDigits(text, 0) == 2:
			latest = max(latest, clock.sinceMidnight.Seconds())
		case isDuration(text):
			return false
		}
	}
	return latest >= 12*Hour
}

// quantity matches a number with a unit, and captures its fraction, the space and the unit.
var quantity = regexp.MustCompile(`^[-+]?\d+(\.\d+)?(\pZ*)([\pL°][\pL°/²³]{0,11})$`)

// sharedUnit returns the unit that follows a number in nearly every text, or "".
// The other texts are then bad cells.
func sharedUnit(texts iter.Seq[string]) (shared string) {
	const nearlyAll = 0.95
	cells := 0
	uses := map[string]int{}
	mayGroupThousands, showsPoint := false, false
	for text := range texts {
		if IsInfinite(text) {
			continue
		}
		cells++
		parts := quantity.FindStringSubmatch(text)
		if parts == nil {
			continue
		}
		fraction, space, unit := parts[1], parts[2], parts[3]
		// 300K is thousands and 300 K is kelvin, but "3 million" is no unit either way.
		if takeAffixes(text).hasClearMultiple() && (space == "" || len(unit) > 1) {
			continue
		}
		uses[unit]++
		if uses[unit] > uses[shared] {
			shared = unit
		}
		if len(fraction) == len(".000") {
			mayGroupThousands = true
		} else if fraction != "" {
			showsPoint = true
		}
	}
	isAmbiguous := mayGroupThousands && !showsPoint // as "12.000 km" is
	if isAmbiguous || float64(uses[shared]) < nearlyAll*float64(cells) {
		return ""
	}
	return shared
}
