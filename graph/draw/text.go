package draw

import (
	"html"
	"math"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/width"
)

// The most characters of a label, and of a title or a tooltip.
const (
	shortText = 48
	longText  = 400
)

// Text is monospaced, so that it can be measured without a font.
const (
	textSize = 13.0
	noteSize = 10.0
	advance  = 0.61 // of a character, in ems
)

// printable spells out what XML forbids or a reader could not see, and keeps to
// about limit characters.
func printable(text string, limit int) string {
	var out []rune
	for _, r := range text {
		switch {
		case len(out) >= limit:
			return string(out[:limit-1]) + "…"
		case unicode.IsGraphic(r):
			out = append(out, r)
		default:
			out = append(out, []rune(strings.Trim(strconv.QuoteRune(r), "'"))...)
		}
	}
	return string(out)
}

func markup(text string, limit int) string { return html.EscapeString(printable(text, limit)) }

// textWidth is a whole number, so that coordinates are exact on every CPU.
func textWidth(text string, limit int, size float64) float64 {
	cells := 0.0
	for _, r := range printable(text, limit) {
		cells++
		if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			cells++
		}
	}
	return math.Ceil(cells * advance * size)
}
