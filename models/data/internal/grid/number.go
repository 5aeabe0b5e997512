package grid

import (
	"bytes"
	"math"
	"strconv"
	"unicode/utf8"
)

// A spelling is what a cell's text says about the decimal mark.
type spelling int

const (
	word        spelling = iota // not a number
	unmarked                    // 1234 or 1 234
	point                       // 1.5 or 1,234,567
	comma                       // 1,5 or 1.234.567
	eitherPoint                 // 1.234
	eitherComma                 // 1,234
	spellings
)

const (
	exactDigits   = 15 // every whole number of this many digits is a float64
	longestNumber = 400
)

// classify reads a cell with either decimal mark. A reading that fails is NaN.
func classify(cell []byte) (kind spelling, withPoint, withComma float64) {
	withPoint, withComma = math.NaN(), math.NaN()
	if len(cell) == 0 || len(cell) > longestNumber || cell[0] > '9' && cell[0] != "−"[0] {
		return word, withPoint, withComma
	}
	withPoint, withComma = parse(cell, '.'), parse(cell, ',')
	switch noPoint, noComma := math.IsNaN(withPoint), math.IsNaN(withComma); {
	case noPoint && noComma:
		kind = word
	case noComma:
		kind = point
	case noPoint:
		kind = comma
	case withPoint == withComma:
		kind = unmarked
	case bytes.IndexByte(cell, '.') >= 0:
		kind = eitherPoint
	default:
		kind = eitherComma
	}
	return kind, withPoint, withComma
}

// IsNumber reports whether a cell is a number with either decimal mark.
func IsNumber(cell string) bool {
	kind, _, _ := classify([]byte(cell))
	return kind != word
}

// parse reads a finite number whose thousands may be separated, or gives NaN.
func parse(cell []byte, mark byte) float64 {
	plain := make([]byte, 0, 32)
	for _, sign := range [...]string{"-", "−", "+"} {
		if rest, ok := bytes.CutPrefix(cell, []byte(sign)); ok {
			if cell = rest; sign != "+" {
				plain = append(plain, '-')
			}
			break
		}
	}
	plain, cell = appendWhole(plain, cell, mark)
	if len(cell) > 0 && cell[0] == mark {
		end, _ := addDigits(cell, 1, 0)
		plain, cell = append(append(plain, '.'), cell[1:end]...), cell[end:]
	}
	if len(cell) > 0 && (cell[0]|0x20 != 'e' || len(bytes.TrimLeft(cell[1:], "+-0123456789")) > 0) {
		return math.NaN()
	}
	number, err := strconv.ParseFloat(string(append(plain, cell...)), 64)
	if err != nil {
		return math.NaN()
	}
	return number
}

// appendWhole moves the digits before the decimal mark from cell to plain. It
// stops at the first separator unless the groups are threes, or India's twos
// with a last three.
func appendWhole(plain, cell []byte, mark byte) (digits, rest []byte) {
	first, _ := addDigits(cell, 0, 0)
	plain = append(plain, cell[:first]...)
	separator, size := utf8.DecodeRune(cell[first:])
	if first == 0 || first > 3 || cell[0] == '0' || separator == rune(mark) || !separatesThousands(separator) {
		return plain, cell[first:]
	}
	digits, rest = plain, cell[first:]
	last := 0
	for bytes.HasPrefix(rest, cell[first:first+size]) {
		end, _ := addDigits(rest, size, 0)
		if indian := separator == ',' && first <= 2 && last != 3; end-size != 3 && (end-size != 2 || !indian) {
			return plain, cell[first:]
		}
		digits, rest, last = append(digits, rest[size:end]...), rest[end:], end-size
	}
	if last != 3 {
		return plain, cell[first:]
	}
	return digits, rest
}

func separatesThousands(r rune) bool {
	switch r {
	case ',', '.', ' ', '\u00a0', '\u202f', '\u2009', '\'', '’':
		return true
	}
	return false
}

// isCode recognises digits that a number would not spell again: 007, or an
// identifier too long for a float64.
func isCode(cell []byte) bool {
	end, _ := addDigits(cell, 0, 0)
	return end == len(cell) && (end > exactDigits || end > 1 && cell[0] == '0')
}

// CanDelimit reports whether a character can separate cells without being taken
// for part of a number or for a quote.
func CanDelimit(b byte) bool { return bytes.IndexByte([]byte("\x00\r\n\"0123456789.+-eE"), b) < 0 }
