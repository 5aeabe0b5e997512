package notation

import (
	"strings"
	"time"
)

// This file reads the time of day in a date:
//
//	clock = hours ":" minutes [":" seconds [fraction]] [meridiem] | hours meridiem
//	zone  = [name] [sign hours [[":"] minutes]] [a name in brackets, or after the offset]

type clock struct {
	sinceMidnight time.Duration
	hasMeridiem   bool
}

// clock takes a time of day. If there is none, it takes nothing.
func (s *scanner) clock() (c clock, found bool) {
	ahead := *s
	hours := ahead.digits()
	if len(hours) != 1 && len(hours) != 2 {
		return c, false
	}
	parts := 1
	for _, unit := range [...]time.Duration{time.Minute, time.Second} {
		if !ahead.take(":") {
			break
		}
		digits := ahead.digits()
		if len(digits) != 2 || digits >= "60" {
			return c, false
		}
		c.sinceMidnight += time.Duration(whole(digits)) * unit
		parts++
	}
	if parts == 3 {
		c.sinceMidnight += ahead.fractionOfSecond()
	}
	hour := whole(hours)
	afternoon, hasMeridiem := ahead.meridiem()
	isEndOfDay := hour == 24 && c.sinceMidnight == 0
	switch {
	case hasMeridiem && hour > 12, !hasMeridiem && parts == 1, hour > 23 && !isEndOfDay:
		return c, false
	case hasMeridiem && afternoon:
		hour = hour%12 + 12
	case hasMeridiem:
		hour %= 12
	}
	c.sinceMidnight += time.Duration(hour) * time.Hour
	c.hasMeridiem = hasMeridiem
	*s = ahead
	return c, true
}

func (s *scanner) fractionOfSecond() (fraction time.Duration) {
	if len(s.rest) < 2 || s.rest[0] != '.' && s.rest[0] != ',' || !isDigit(s.rest[1]) {
		return 0
	}
	s.takeLength(1)
	unit := time.Second
	for _, digit := range []byte(s.digits()) {
		unit /= 10
		fraction += time.Duration(digit-'0') * unit
	}
	return fraction
}

func (s *scanner) meridiem() (afternoon, found bool) {
	ahead := *s
	ahead.takeAny(" ")
	afternoon = ahead.take("p")
	if !afternoon && !ahead.take("a") {
		return false, false
	}
	ahead.takeAny(". ")
	if ahead.word() != "m" {
		return false, false
	}
	ahead.take(".")
	*s = ahead
	return afternoon, true
}

// zoneHours leaves out names such as IST, which stand for several zones in wide
// use. CST and BST are the American and the British one.
var zoneHours = map[string]time.Duration{
	"z": 0, "ut": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3, "msk": 3,
	"sgt": 8, "hkt": 8, "jst": 9, "kst": 9, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13,
	"edt": -4, "est": -5, "cdt": -5, "cst": -6, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8,
}

// zone takes a time zone, if there is one, and returns how far it is ahead of UTC.
func (s *scanner) zone() time.Duration {
	ahead := *s
	ahead.takeAny(" ")
	hours, named := zoneHours[ahead.word()]
	if named {
		*s = ahead
	}
	offset, found := s.offset()
	if !found {
		return hours * time.Hour
	}
	// Go, Java and JavaScript add the zone's name to its offset.
	ahead = *s
	ahead.takeAny(" ")
	isBracketed := strings.HasPrefix(ahead.rest, "(") && strings.HasSuffix(ahead.rest, ")") ||
		strings.HasPrefix(ahead.rest, "[") && strings.HasSuffix(ahead.rest, "]")
	ahead.word()
	if isBracketed || ahead.rest == "" {
		s.rest = ""
	}
	return offset
}

func (s *scanner) offset() (offset time.Duration, found bool) {
	ahead := *s
	ahead.takeAny(" ")
	behind := ahead.take("-")
	if !behind && !ahead.take("+") {
		return 0, false
	}
	hours, minutes := ahead.digits(), ""
	if len(hours) == len("0200") {
		hours, minutes = hours[:2], hours[2:]
	} else if ahead.take(":") {
		minutes = ahead.digits()
	}
	if hours == "" || len(hours) > 2 || len(minutes) > 2 || whole(hours) > 24 || whole(minutes) > 60 {
		return 0, false
	}
	*s = ahead
	offset = time.Duration(whole(hours))*time.Hour + time.Duration(whole(minutes))*time.Minute
	if behind {
		offset = -offset
	}
	return offset, true
}
