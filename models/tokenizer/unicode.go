package tokenizer

import (
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/rangetable"
)

// Python's tokenizers takes BERT's character classes from Unicode 8, and its normal forms from Unicode 9.
// Models were trained on what it gives, so a later character is in no class and has no other form.
var (
	unicode8 = rangetable.Assigned("8.0.0")
	unicode9 = rangetable.Assigned("9.0.0")
)

// isPunctuation follows BERT, which counts the ASCII symbols such as $ and + too.
func isPunctuation(r rune) bool {
	switch {
	case r < utf8.RuneSelf:
		return unicode.IsPunct(r) || unicode.IsSymbol(r)
	case r == 0x166D || r == 0x111C9: // punctuation in Unicode 8, and not since
		return true
	}
	return unicode.IsPunct(r) && unicode.Is(unicode8, r)
}

func isControl(r rune) bool {
	return unicode.In(r, unicode.Cc, unicode.Cf, unicode.Co) && unicode.Is(unicode8, r)
}

func isNonspacingMark(r rune) bool {
	switch r {
	case 0x1734: // such a mark in Unicode 8, and not since
		return true
	case 0x1885, 0x1886, 0xA9BD, 0x111C9: // the reverse
		return false
	}
	return unicode.Is(unicode.Mn, r) && unicode.Is(unicode8, r)
}

func isMark(r rune) bool {
	switch r {
	case 0x1CF2, 0x1CF3: // marks in Unicode 9, and not since
		return true
	case 0x111C9: // the reverse
		return false
	}
	return unicode.IsMark(r) && unicode.Is(unicode9, r)
}

// isWordCharacter is \w as Unicode Technical Standard 18 defines it.
func isWordCharacter(r rune) bool {
	return unicode.IsLetter(r) ||
		unicode.In(r, unicode.Nd, unicode.M, unicode.Nl, unicode.Pc, unicode.Other_Alphabetic, unicode.Join_Control)
}
