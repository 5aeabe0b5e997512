package notation

import (
	"bytes"
	"math"
	"strconv"
	"strings"
	"unicode/utf8"
)

// This file reads the digits of a number:
//
//	digits = [sign] whole [mark fraction] [exponent]
//	whole  = a run of digits, or groups of them with one kind of separator
//
// The mark is a point or a comma. Reading a cell with each shows what it says
// about the decimal mark of its column.

// Evidence is what a cell's text says about the decimal mark.
type Evidence int

// The kinds of evidence.
const (
	NoNumber    Evidence = iota
	Unmarked             // 1234 or 1 234
	Point                // 1.5 or 1,234,567
	Comma                // 1,5 or 1.234.567
	EitherPoint          // 1.234
	EitherComma          // 1,234
	EvidenceKinds
)

// ExactDigits is the length up to which every whole number is a float64.
const ExactDigits = 15

const (
	longestNumber = 400
	minusSign     = "−"
	enDash        = "–" // what a word processor makes of a minus
)

// Classify reads a cell's digits with either decimal mark.
func Classify(cell []byte) (kind Evidence, withPoint, withComma float64) {
	if len(cell) == 0 || len(cell) > longestNumber || cell[0] > '9' && cell[0] != minusSign[0] {
		return NoNumber, math.NaN(), math.NaN()
	}
	withPoint = parseDigits(cell, '.', 0)
	withComma = parseDigits(cell, ',', 0)
	switch {
	case math.IsNaN(withPoint) && math.IsNaN(withComma):
		kind = NoNumber
	case math.IsNaN(withComma):
		kind = Point
	case math.IsNaN(withPoint):
		kind = Comma
	case withPoint == withComma:
		kind = Unmarked
	case bytes.IndexByte(cell, '.') >= 0:
		kind = EitherPoint
	default:
		kind = EitherComma
	}
	return kind, withPoint, withComma
}

// IsNumber reports whether a cell is digits with either decimal mark.
func IsNumber(cell string) bool {
	kind, _, _ := Classify([]byte(cell))
	return kind != NoNumber
}

// parseDigits returns a finite number times a power of ten. The power goes into
// the text, so that the result is rounded only once.
func parseDigits(cell []byte, mark byte, power int) float64 {
	plain := make([]byte, 0, 32)
	for _, sign := range [...]string{"-", minusSign, "+"} {
		if bytes.HasPrefix(cell, []byte(sign)) {
			cell = cell[len(sign):]
			if sign != "+" {
				plain = append(plain, '-')
			}
			break
		}
	}
	plain, cell = appendWhole(plain, cell, mark)
	if len(cell) > 0 && cell[0] == mark {
		end := endOfDigits(cell, 1)
		plain = append(plain, '.')
		plain = append(plain, cell[1:end]...)
		cell = cell[end:]
	}
	if len(cell) > 0 && !isExponent(cell) {
		return math.NaN()
	}
	plain = append(plain, cell...)
	if power != 0 {
		plain = strconv.AppendInt(append(plain, 'e'), int64(power), 10)
	}
	number, err := strconv.ParseFloat(string(plain), 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

func isExponent(text []byte) bool {
	return (text[0] == 'e' || text[0] == 'E') && len(bytes.TrimLeft(text[1:], "+-0123456789")) == 0
}

// appendWhole moves the digits before the decimal mark from cell to plain. It
// stops at the first separator unless the groups are threes, or India's twos
// with a last three.
func appendWhole(plain, cell []byte, mark byte) (digits, rest []byte) {
	first := endOfDigits(cell, 0)
	plain = append(plain, cell[:first]...)
	afterFirst := cell[first:]
	separator, size := utf8.DecodeRune(afterFirst)
	if first == 0 || first > 3 || cell[0] == '0' || separator == rune(mark) || !SeparatesThousands(separator) {
		return plain, afterFirst
	}
	digits, rest = plain, afterFirst
	group := 0
	for bytes.HasPrefix(rest, afterFirst[:size]) {
		mayBeIndian := separator == ',' && first <= 2 && group != 3
		end := endOfDigits(rest, size)
		group = end - size
		if group != 3 && (group != 2 || !mayBeIndian) {
			return plain, afterFirst
		}
		digits = append(digits, rest[size:end]...)
		rest = rest[end:]
	}
	if group != 3 {
		return plain, afterFirst
	}
	return digits, rest
}

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func endOfDigits[Text string | []byte](text Text, at int) int {
	for at < len(text) && isDigit(text[at]) {
		at++
	}
	return at
}

// SeparatesThousands reports whether a character may stand between groups of digits.
func SeparatesThousands(r rune) bool {
	switch r {
	case ',', '.', ' ', '\u00a0', '\u202f', '\u2009', '\'', '’':
		return true
	}
	return false
}

// IsCode recognises digits that a number would not spell again: 007, or an
// identifier too long for a float64.
func IsCode[Text string | []byte](cell Text) bool {
	length := endOfDigits(cell, 0)
	return length == len(cell) && (length > ExactDigits || length > 1 && cell[0] == '0')
}

// Plain reads a finite decimal number as programs write it, such as -1.5e3.
func Plain(text string) float64 {
	if text == "" || text[0] > '9' {
		return math.NaN()
	}
	number, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsInf(number, 0) || strings.ContainsAny(text, "_xX") {
		return math.NaN()
	}
	return number + 0 // -0 and 0 are one label
}
