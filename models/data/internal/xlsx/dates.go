package xlsx

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// A display is how a cell's style shows its number. Only that tells a date.
type display uint8

const (
	asNumber display = iota
	asDate
	asTime
	asDuration
)

func builtInDisplay(id string) display {
	switch n, _ := strconv.Atoi(id); {
	case n == 46:
		return asDuration
	case n >= 18 && n <= 21 || n == 32 || n == 33 || n == 45 || n == 47:
		return asTime
	case n >= 14 && n <= 22 || n >= 27 && n <= 36 || n >= 50 && n <= 58:
		return asDate
	}
	return asNumber
}

var (
	// decoration is the literal text, padding, colours and locales of a format.
	decoration = regexp.MustCompile(`"[^"]*"|[\\_*].|\[[^\]]*\]`)
	elapsed    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
)

// displayOf reads a format such as dd/mm/yyyy.
func displayOf(format string) display {
	format = strings.ToLower(format)
	switch plain := decoration.ReplaceAllString(format, ""); {
	case elapsed.MatchString(format):
		return asDuration
	case strings.ContainsAny(plain, "#?") || strings.Contains(plain, "standard"):
		return asNumber
	case strings.ContainsAny(plain, "dy"):
		return asDate
	case strings.ContainsAny(plain, "hs"):
		return asTime
	case strings.Contains(plain, "m"):
		return asDate
	}
	return asNumber
}

// number reads a cell that holds a number, as its style shows it. Dates and
// durations are stored as counts of days, and a duration becomes seconds.
func (w *workbook) number(value, style string) cell {
	plain := cell{text: value, typed: true}
	index, _ := strconv.Atoi(style)
	if index < 0 || index >= len(w.styles) || w.styles[index] == asNumber {
		return plain
	}
	days, err := strconv.ParseFloat(value, 64)
	switch shown := w.styles[index]; {
	case err != nil, shown == asDuration && w.legacy:
	case shown == asDuration:
		seconds := milliseconds(days) / 1000
		return cell{text: strconv.FormatFloat(seconds, 'g', -1, 64), typed: true}
	default:
		if date := w.spellDate(days, shown); date != "" {
			return cell{text: date}
		}
	}
	return plain
}

// milliseconds converts days, and rounds to the finest unit that a spreadsheet shows.
func milliseconds(days float64) float64 {
	const perDay = float64(24 * time.Hour / time.Millisecond)
	return math.Round(days * perDay)
}

// spellDate writes a count of days in ISO form, or "" if it is no date.
func (w *workbook) spellDate(days float64, shown display) string {
	const lastDay, leapDay = 2958465, 60 // 31 December 9999, and a 29 February that 1900 never had
	if !(days >= 0 && days < lastDay+1) {
		return ""
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from1904 {
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	} else if days < leapDay {
		epoch = epoch.AddDate(0, 0, 1)
	}
	instant := time.UnixMilli(epoch.UnixMilli() + int64(milliseconds(days))).UTC()
	if shown == asTime && days < 1 {
		return instant.Format("15:04:05.999")
	}
	return strings.TrimSuffix(instant.Format("2006-01-02 15:04:05.999"), " 00:00:00")
}
