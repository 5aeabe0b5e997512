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
)

func builtInDisplay(id string) display {
	switch n, _ := strconv.Atoi(id); {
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

// displayOf reads a format such as dd/mm/yyyy. A duration stays a number of days.
func displayOf(format string) display {
	format = strings.ToLower(format)
	switch plain := decoration.ReplaceAllString(format, ""); {
	case elapsed.MatchString(format) || strings.ContainsAny(plain, "#?") || strings.Contains(plain, "standard"):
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
	const day = 24 * time.Hour / time.Millisecond
	instant := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*float64(day)))).UTC()
	if shown == asTime && days < 1 {
		return instant.Format("15:04:05.999")
	}
	return strings.TrimSuffix(instant.Format("2006-01-02 15:04:05.999"), " 00:00:00")
}
