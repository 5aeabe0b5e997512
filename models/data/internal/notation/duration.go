package notation

import (
	"math"
	"strings"
)

// This file reads a length of time, or a time of day, as seconds:
//
//	duration = [sign] {number unit} [clock]    1h 30m, 2 days 03:15:00, 41:03
//	         | [sign] "P" {number unit} ["T" {number unit}]    as in ISO 8601
//	clock    = [hours ":"] minutes ":" seconds | a time of day with am or pm

// Lengths of time in seconds. The year is the mean Gregorian one.
const (
	Minute = 60
	Hour   = 60 * Minute
	Day    = 24 * Hour
	Week   = 7 * Day
	Year   = 365.2425 * Day
)

// timeUnits has no months or years, whose lengths vary.
var timeUnits = map[string]float64{
	"w": Week, "wk": Week, "week": Week, "weeks": Week,
	"d": Day, "day": Day, "days": Day,
	"h": Hour, "hr": Hour, "hrs": Hour, "hour": Hour, "hours": Hour,
	"m": Minute, "min": Minute, "mins": Minute, "minute": Minute, "minutes": Minute,
	"s": 1, "sec": 1, "secs": 1, "second": 1, "seconds": 1,
	"ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9,
}

func parseDuration(text string, form Form) float64 {
	s := scanner{rest: strings.ToLower(text)}
	clock, isTime := s.clock()
	if isTime && s.rest == "" && clock.hasMeridiem {
		return clock.sinceMidnight.Seconds()
	}
	s = scanner{rest: strings.ToLower(text)}
	sign := 1.0
	if s.take("-") || s.take(minusSign) {
		sign = -1
	}
	if s.take("p") {
		return sign * parseISODuration(s.rest)
	}
	seconds, terms := s.terms()
	switch {
	case s.rest == "" && terms > 0:
		return sign * seconds
	case terms == 0:
		return sign * parseSexagesimal(s.rest, form)
	}
	// Python and pandas write a negative duration as days before, plus a clock: -1 days +23:00:00.
	s.take("+")
	return sign*seconds + parseSexagesimal(s.rest, Times)
}

func parseISODuration(text string) float64 {
	days, clock, _ := strings.Cut(text, "t")
	if strings.Contains(days, "m") {
		return math.NaN() // Before the T, these are months.
	}
	s := scanner{rest: days + clock}
	seconds, terms := s.terms()
	if terms == 0 || s.rest != "" {
		return math.NaN()
	}
	return seconds
}

// terms sums numbers with units of time, which must go from long to short.
func (s *scanner) terms() (seconds float64, count int) {
	previous := math.Inf(1)
	for {
		ahead := *s
		number := Plain(ahead.takeAny("0123456789."))
		ahead.takeAny(" ")
		unit, known := timeUnits[ahead.word()]
		if math.IsNaN(number) || !known || unit >= previous {
			return seconds, count
		}
		ahead.takeAny(", ")
		*s = ahead
		seconds += number * unit
		previous = unit
		count++
	}
}

// parseSexagesimal reads h:mm:ss, or two of those parts as the form has them.
func parseSexagesimal(text string, form Form) float64 {
	s := scanner{rest: text}
	first := s.digits()
	seconds, parts := Plain(first), 1
	for parts < 3 && s.take(":") {
		digits := s.digits()
		if len(digits) != 2 || digits >= "60" {
			return math.NaN()
		}
		seconds = 60*seconds + Plain(digits)
		parts++
	}
	hasFraction := s.take(".") || s.take(",")
	if hasFraction {
		seconds += Plain("." + s.digits())
	}
	switch {
	case parts == 1 || s.rest != "":
		return math.NaN()
	case parts == 2 && form == Times && !hasFraction:
		return Minute * seconds
	}
	return seconds
}
