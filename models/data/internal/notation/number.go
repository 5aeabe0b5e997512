package notation

import (
	"math"
	"strings"
	"unicode"
	"unicode/utf8"
)

// This file reads a number with what people write around its digits:
//
//	number   = {prefix} digits {suffix}
//	prefix   = sign | "(" | currency
//	suffix   = "-" | ")" | currency | "%" | multiple
//	multiple = "K" | "M" | "B" | "bn" | …
//
// Affixes are taken off both ends until only digits are left. They may come in any
// order, as in -$5, $(5) and (1.2M €), but each kind at most once.

// A Form is a way of writing numbers in which some text has a meaning of its own.
// These strings are stored with models.
type Form string

// The forms.
const (
	Ordinary  Form = ""
	Multiples Form = "multiples" // 5m is five million
	Durations Form = "durations" // 5m is five minutes, and 5:30 is five and a half
	Times     Form = "times"     // 5:30 is five and a half hours
)

// IsValid reports whether the form is one of the constants.
func (f Form) IsValid() bool { return f == Ordinary || f == Multiples || f == Durations || f == Times }

// A Style is how one column writes its numbers.
type Style struct {
	Form Form
	Unit string // may follow a number, and is dropped
}

// Number reads any number of the style. Durations and times are seconds. The
// decimal mark is 0 if the column has not shown it.
func (s Style) Number(text string, mark byte) float64 {
	if s.Unit != "" {
		text = strings.TrimSpace(strings.TrimSuffix(text, s.Unit))
	}
	number := Plain(text)
	if !math.IsNaN(number) {
		return number
	}
	if s.Form == Durations || s.Form == Times {
		return parseDuration(text, s.Form)
	}
	if s.Unit == "" && strings.Count(text, ":") == 2 {
		return parseDuration(text, Durations) // This needs no column to say what it means.
	}
	if isAccountingZero(text) {
		return 0
	}
	a := takeAffixes(text)
	if a.multiple != nil && s.Form != Multiples && (s.Unit != "" || !a.hasClearMultiple()) {
		return math.NaN()
	}
	return a.value(mark)
}

// isAccountingZero recognises a dash beside a currency, which is how a spreadsheet's
// accounting format shows 0. A dash alone is a missing value.
func isAccountingZero(text string) bool {
	a := affixed{digits: text}
	return strings.Contains(text, "-") && a.takeCurrency() && strings.TrimSpace(a.digits) == "-"
}

// Amount reads a number whose affixes are no more than a currency sign or a percent
// sign, which make it a number in any column: $5 is 5 and 12% is 0.12.
func Amount(text string, mark byte) float64 {
	a := takeAffixes(text)
	if a.accounting || a.multiple != nil || a.namedCurrency || a.currency == "" && !a.percent {
		return math.NaN()
	}
	return a.value(mark)
}

// AffixedEvidence returns what a number with affixes says about the decimal mark.
func AffixedEvidence(cell []byte) Evidence {
	const longest = 48
	if len(cell) == 0 || len(cell) > longest {
		return NoNumber
	}
	// Most text fails here, where it costs nothing: words have letters at both ends, and dates digits.
	first, last := cell[0], cell[len(cell)-1]
	if isDigit(first) && isDigit(last) || isLetter(first) && isLetter(last) {
		return NoNumber
	}
	return takeAffixes(string(cell)).evidence()
}

func isLetter(b byte) bool { return 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z' }

// A multiple is a suffix that stands for a power of ten.
type multiple struct {
	suffix string
	power  int
	// An ambiguous suffix is also a unit, or the end of a code such as seat 12B.
	ambiguous bool
}

// multiples has each suffix before those that it ends with.
var multiples = []multiple{
	{"thousand", 3, false}, {"million", 6, false}, {"billion", 9, false}, {"trillion", 12, false},
	{"Thousand", 3, false}, {"Million", 6, false}, {"Billion", 9, false}, {"Trillion", 12, false},
	{"Mio.", 6, false}, {"Mio", 6, false}, {"Mrd.", 9, false}, {"Mrd", 9, false},
	{"mn", 6, false}, {"bn", 9, false}, {"tn", 12, false}, {"Mn", 6, false}, {"Bn", 9, false}, {"MM", 6, true},
	{"k", 3, false}, {"K", 3, false}, {"M", 6, false},
	{"m", 6, true}, {"B", 9, true}, {"b", 9, true}, {"G", 9, true}, {"T", 12, true},
}

// currencyNames has each name before those that it begins or ends with.
var currencyNames = []string{
	"US$", "AU$", "CA$", "NZ$", "HK$", "A$", "C$", "R$", "S$", "USD", "EUR", "GBP", "CHF", "JPY", "CNY", "INR",
	"CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "PLN", "CZK", "BRL", "MXN", "ZAR", "Rs.", "Rs", "kr.", "kr", "zł", "Kč",
}

// An affixed is a number taken apart.
type affixed struct {
	digits        string
	signed        bool
	negative      bool
	accounting    bool // the sign is brackets, or follows the digits
	dashed        bool // the sign is an en dash, which plain digits cannot have
	currency      string
	namedCurrency bool
	percent       bool
	multiple      *multiple
}

func takeAffixes(text string) affixed {
	a := affixed{digits: text}
	for a.takeSign() || a.takeCurrency() || a.takePercent() || a.takeMultiple() {
		a.digits = strings.TrimSpace(a.digits)
	}
	return a
}

func (a *affixed) takePrefix(prefix string) (found bool) {
	a.digits, found = strings.CutPrefix(a.digits, prefix)
	return found
}

func (a *affixed) takeSuffix(suffix string) (found bool) {
	a.digits, found = strings.CutSuffix(a.digits, suffix)
	return found
}

func (a *affixed) takeSign() bool {
	switch {
	case a.signed:
		return false
	case a.takePrefix("+"):
	case a.takePrefix("-"), a.takePrefix(minusSign):
		a.negative = true
	case a.takePrefix(enDash):
		a.negative, a.dashed = true, true
	case strings.HasPrefix(a.digits, "(") && a.takeSuffix(")"):
		a.takePrefix("(")
		a.negative, a.accounting = true, true
	case a.takeSuffix("-"), a.takeSuffix(minusSign):
		a.negative, a.accounting = true, true
	default:
		return false
	}
	a.signed = true
	return true
}

func (a *affixed) takeCurrency() bool {
	if a.currency != "" || a.percent || a.digits == "" {
		return false
	}
	firstByte, lastByte := a.digits[0], a.digits[len(a.digits)-1]
	if !isDigit(firstByte) || !isDigit(lastByte) {
		for _, name := range currencyNames {
			// Every cell of text comes here, and one byte rules out nearly every name.
			mayMatch := name[0] == firstByte || name[len(name)-1] == lastByte
			if mayMatch && (a.takePrefix(name) || a.takeSuffix(name)) {
				a.currency, a.namedCurrency = name, true
				return true
			}
		}
	}
	first, firstSize := utf8.DecodeRuneInString(a.digits)
	last, lastSize := utf8.DecodeLastRuneInString(a.digits)
	switch {
	case unicode.Is(unicode.Sc, first):
		a.currency = a.digits[:firstSize]
		return a.takePrefix(a.currency)
	case unicode.Is(unicode.Sc, last):
		a.currency = a.digits[len(a.digits)-lastSize:]
		return a.takeSuffix(a.currency)
	}
	return false
}

func (a *affixed) takePercent() bool {
	if a.percent || a.currency != "" || a.multiple != nil {
		return false
	}
	a.percent = a.takeSuffix("%")
	return a.percent
}

func (a *affixed) takeMultiple() bool {
	if a.multiple != nil || a.percent || a.digits == "" || isDigit(a.digits[len(a.digits)-1]) {
		return false
	}
	for i := range multiples {
		if a.takeSuffix(multiples[i].suffix) {
			a.multiple = &multiples[i]
			return true
		}
	}
	return false
}

// hasClearMultiple reports a suffix that can be nothing else, as in 3K, $5m and 1.2B.
func (a affixed) hasClearMultiple() bool {
	if a.multiple == nil {
		return false
	}
	billions := a.multiple.suffix == "B" && strings.ContainsAny(a.digits, ".,")
	return !a.multiple.ambiguous || a.currency != "" || billions
}

// hasDigits is false for digits without affixes, which the file's reader has judged already.
func (a affixed) hasDigits() bool {
	hasAffix := a.accounting || a.dashed || a.currency != "" || a.percent || a.multiple != nil
	return hasAffix && a.digits != "" && (isDigit(a.digits[0]) || a.digits[0] == '.' || a.digits[0] == ',')
}

func (a affixed) evidence() Evidence {
	if !a.hasDigits() {
		return NoNumber
	}
	kind, _, _ := Classify([]byte(a.digits))
	if kind == EitherComma && (a.currency == "$" || a.currency == "£") {
		return Point // Dollars and pounds have no decimal commas.
	}
	return kind
}

func (a affixed) value(mark byte) float64 {
	if !a.hasDigits() || mark == 0 && a.evidence() == EitherComma {
		return math.NaN()
	}
	if mark == 0 {
		mark = '.'
	}
	power := 0
	if a.percent {
		power = -2
	} else if a.multiple != nil {
		power = a.multiple.power
	}
	number := parseDigits([]byte(a.digits), mark, power)
	if a.negative {
		number = -number
	}
	return number + 0 // -0 and 0 are one label
}
