package tokenizer

import (
	"cmp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A normalForm is one of the four of Unicode Standard Annex 15.
//
// Package norm writes the annex's stream-safe variant, which breaks a run of more than 30 combining marks
// with a grapheme joiner. Python does not, so such a text is normalised here by the definition:
// decompose each character, sort each run of marks by combining class, and compose.
type normalForm struct{ form, decomposition norm.Form }

var (
	nfc  = normalForm{norm.NFC, norm.NFD}
	nfd  = normalForm{norm.NFD, norm.NFD}
	nfkc = normalForm{norm.NFKC, norm.NFKD}
	nfkd = normalForm{norm.NFKD, norm.NFKD}
)

// apply normalises the runs between the characters that Unicode 9 lacks, which stay as they are.
func (f normalForm) apply(text string) string {
	var out strings.Builder
	start := 0
	for i, r := range text {
		if r >= utf8.RuneSelf && !unicode.Is(unicode9, r) {
			out.WriteString(f.applyToRun(text[start:i]))
			out.WriteRune(r)
			start = i + utf8.RuneLen(r)
		}
	}
	out.WriteString(f.applyToRun(text[start:]))
	return out.String()
}

func (f normalForm) applyToRun(text string) string {
	normal := f.form.String(text)
	if !strings.Contains(normal, norm.GraphemeJoiner) {
		return normal
	}
	var runes []rune
	for _, r := range text {
		runes = append(runes, []rune(f.decomposition.String(string(r)))...)
	}
	sortMarks(runes)
	if f.form != f.decomposition {
		runes = compose(runes)
	}
	return string(runes)
}

// combiningClass is 0 for a starter: a character that is not reordered.
func combiningClass(r rune) uint8 { return norm.NFD.PropertiesString(string(r)).CCC() }

func sortMarks(runes []rune) {
	for start := 0; start < len(runes); {
		end := start
		for end < len(runes) && combiningClass(runes[end]) != 0 {
			end++
		}
		slices.SortStableFunc(runes[start:end], func(a, b rune) int {
			return cmp.Compare(combiningClass(a), combiningClass(b))
		})
		start = end + 1
	}
}

// compose joins each character to the last starter, unless a mark of the same class or a higher one
// stands between them.
func compose(runes []rune) []rune {
	var out []rune
	starter := -1
	for _, r := range runes {
		last := len(out) - 1
		if starter >= 0 && (last == starter || combiningClass(out[last]) < combiningClass(r)) {
			joined := []rune(norm.NFC.String(string([]rune{out[starter], r})))
			if len(joined) == 1 {
				out[starter] = joined[0]
				continue
			}
		}
		if combiningClass(r) == 0 {
			starter = len(out)
		}
		out = append(out, r)
	}
	return out
}
