package grid

import (
	"encoding/binary"
	"math"
	"math/bits"
	"strconv"

	"github.com/rdcc/rdcc/models/data/internal/notation"
)

// This file is the fast path for numbers as programs write them. It gathers the
// digits into one integer and divides by a power of ten, which rounds correctly
// while both fit in 64 bits. Anything else is left to the general grammar.

// wordDigits is how many digits always fit in a uint64.
const wordDigits = 19

var powersOfTen = [wordDigits + 1]uint64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// AddPlain adds the cell at the start of text if it is a number as programs
// write them, followed by the delimiter or a line feed. It returns the cell's
// length, or 0 to leave it to [Cells.Add]. Text must end in a line feed.
func (c *Cells) AddPlain(text []byte, delimiter byte) int {
	start := 0
	if text[0] == '-' {
		start = 1
	}
	end, mantissa := addDigits(text, start, 0)
	whole := end - start
	decimals := 0
	kind := notation.Unmarked
	if whole == 0 || whole > notation.ExactDigits || text[start] == '0' && whole > 1 {
		return 0
	}
	if text[end] == c.mark && c.mark != delimiter {
		from := end + 1
		end, mantissa = addDigits(text, from, mantissa)
		decimals = end - from
		kind = c.marked
		if decimals == 3 && whole <= 3 && text[start] != '0' {
			kind += notation.EitherPoint - notation.Point
		}
	}
	number := float64(int64(mantissa))
	exponent := text[end]|0x20 == 'e'
	switch {
	case exponent || whole+decimals > wordDigits:
		if exponent {
			end, _ = addDigits(text, min(end+2, len(text)-1), 0)
			kind = min(kind, c.marked)
		}
		var err error
		number, err = strconv.ParseFloat(string(text[start:end]), 64)
		if err != nil {
			return 0
		}
	case mantissa > 1<<53:
		number = divide(mantissa, powersOfTen[decimals])
	case decimals > 0:
		// Both operands are exact, so the quotient is rounded correctly.
		number /= float64(int64(powersOfTen[decimals]))
	}
	if text[end] != delimiter && text[end] != '\n' || kind >= notation.EitherPoint && c.example == "" {
		return 0
	}
	c.numbers = append(c.numbers, math.Float64frombits(math.Float64bits(number)|uint64(start)<<63))
	c.count[kind]++
	return end
}

// divide returns the float64 nearest to a/b. The quotient has bits to spare,
// and its last one records any remainder, so the one rounding is correct.
func divide(a, b uint64) float64 {
	shiftA, shiftB := bits.LeadingZeros64(a), bits.LeadingZeros64(b)
	a, b = a<<shiftA, b<<shiftB
	quotient, remainder := bits.Div64(a>>2, a<<62, b)
	const bias = 1023
	return float64(int64(quotient|min(remainder, 1))) * math.Float64frombits(uint64(bias-62-shiftA+shiftB)<<52)
}

// addDigits appends the digits at a position to value, and returns where they
// end. It takes eight bytes at a time, since a branch on each is unpredictable.
func addDigits(text []byte, at int, value uint64) (int, uint64) {
	const ones = 0x0101010101010101
	for at+8 <= len(text) {
		digits := binary.LittleEndian.Uint64(text[at:]) ^ '0'*ones
		count := bits.TrailingZeros64(((digits+(0x80-10)*ones)|digits)&(0x80*ones)) / 8
		digits <<= uint(64 - 8*count)
		pairs := (digits*10 + digits>>8) & 0x00ff00ff00ff00ff
		fours := (pairs*100 + pairs>>16) & 0x0000ffff0000ffff
		value = value*powersOfTen[count] + (fours*10000+fours>>32)&0xffffffff
		at += count
		if count < 8 {
			return at, value
		}
	}
	for ; at < len(text) && text[at]-'0' <= 9; at++ {
		value = value*10 + uint64(text[at]-'0')
	}
	return at, value
}
