package data

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"
)

var (
	// commaNumber matches the likes of 1,5 and 1.200,50 €, which only a reader
	// that knows the decimal mark can read.
	commaNumber = regexp.MustCompile(`^[-+−(]?\p{Sc}?\p{Zs}?\d[\d.'’\p{Zs}]*,[\d.,]*\d\p{Zs}?[\p{Sc}%]?\)?$`)
	// groupedAmount matches dollars and pounds, whose commas are never decimal.
	groupedAmount = regexp.MustCompile(`^-?[$£]-?\d{1,3}(,\d{3})+(\.\d+)?$`)
	numericDate   = regexp.MustCompile(`^(\d{1,4})([-/.])(\d\d?)([-/.])(\d{1,4})(?:[T ] *(.+))?$`)

	dateLayouts  = []string{"Jan 2, 2006", "January 2, 2006", "2 Jan 2006", "2 January 2006", "2-Jan-2006", "2-Jan-06"}
	clockLayouts = []string{"15:04:05", "15:04:05Z07:00", "15:04", "15:04Z07:00", "15:04:05Z0700", "15:04:05Z07", "15:04:05 -0700", "15:04:05 UTC", "3:04:05 PM", "3:04 PM"}
)

// parseAmount reads 12% as 0.12 and $5 as 5, which is how a workbook stores them.
// It returns NaN for anything else.
func parseAmount(text string) float64 {
	if percent, ok := strings.CutSuffix(text, "%"); ok {
		return parseNumber(strings.TrimSpace(percent) + "e-2")
	}
	unsigned, negative := strings.CutPrefix(text, "-")
	first, _ := utf8.DecodeRuneInString(unsigned)
	last, _ := utf8.DecodeLastRuneInString(unsigned)
	switch {
	case unicode.Is(unicode.Sc, first):
		unsigned = unsigned[utf8.RuneLen(first):]
	case unicode.Is(unicode.Sc, last):
		unsigned = unsigned[:len(unsigned)-utf8.RuneLen(last)]
	default:
		return math.NaN()
	}
	if groupedAmount.MatchString(text) {
		unsigned = strings.ReplaceAll(unsigned, ",", "")
	}
	if unsigned = strings.TrimSpace(unsigned); negative {
		unsigned = "-" + unsigned
	}
	return parseNumber(unsigned)
}

// parseTruth returns 1, 0 or NaN.
func parseTruth(text string) float64 {
	switch {
	case strings.EqualFold(text, "true"), strings.EqualFold(text, "yes"):
		return 1
	case strings.EqualFold(text, "false"), strings.EqualFold(text, "no"):
		return 0
	}
	return math.NaN()
}

// parseInstant returns seconds since 1970, or NaN. A time without a zone is UTC.
func parseInstant(text string, dayFirst bool) float64 {
	parts := numericDate.FindStringSubmatch(text)
	if parts == nil {
		return parseNamedMonth(text)
	}
	year, month, day := parts[1], parts[3], parts[5]
	if len(year) != 4 {
		if year, month, day = day, year, month; dayFirst {
			month, day = day, month
		}
	}
	layout := "2006-1-2"
	if len(year) == 2 && parts[2] == "/" { // With dots it may be a version.
		layout = "06-1-2"
	}
	date, err := time.Parse(layout, year+"-"+month+"-"+day)
	if err != nil || parts[2] != parts[4] {
		return math.NaN()
	}
	return float64(date.Unix()) + parseClock(parts[6])
}

// parseNamedMonth is parseInstant for the likes of 5 Apr 2021 22:53.
func parseNamedMonth(text string) float64 {
	day, clock := text, ""
	if colon := strings.IndexByte(text, ':'); colon >= 0 {
		space := strings.LastIndexByte(text[:colon], ' ')
		day, clock = strings.TrimRight(text[:space+1], ", "), text[space+1:]
	}
	for _, layout := range dateLayouts {
		if date, err := time.Parse(layout, day); err == nil {
			return float64(date.Unix()) + parseClock(clock)
		}
	}
	return math.NaN()
}

// parseClock returns seconds since midnight UTC, or NaN.
func parseClock(text string) float64 {
	if text == "" {
		return 0
	}
	for _, layout := range clockLayouts {
		if clock, err := time.Parse(layout, text); err == nil {
			return clock.Sub(time.Date(0, 1, 1, 0, 0, 0, 0, time.UTC)).Seconds()
		}
	}
	return math.NaN()
}

func spellPeriod(seconds float64) string {
	switch seconds {
	case secondsPerDay:
		return "day"
	case secondsPerWeek:
		return "week"
	case secondsPerYear:
		return "year"
	}
	return strconv.FormatFloat(seconds, 'g', -1, 64) + "s"
}
