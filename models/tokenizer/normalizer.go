package tokenizer

import (
	"strings"
	"unicode"
)

// A normalizer rewrites a text before it is split.
type normalizer func(string) string

func (t *Tokenizer) normalize(text string) string {
	for _, step := range t.normalizers {
		text = step(text)
	}
	return text
}

type normalizerConfig struct {
	Type        string             `json:"type"`
	Normalizers []normalizerConfig `json:"normalizers"`

	// BertNormalizer
	CleanText          bool  `json:"clean_text"`
	HandleChineseChars bool  `json:"handle_chinese_chars"`
	StripAccents       *bool `json:"strip_accents"`
	Lowercase          bool  `json:"lowercase"`

	StripLeft  bool          `json:"strip_left"`
	StripRight bool          `json:"strip_right"`
	Prepend    string        `json:"prepend"`
	Pattern    patternConfig `json:"pattern"`
	Content    string        `json:"content"`
	CharsMap   string        `json:"precompiled_charsmap"`
}

func (c normalizerConfig) sequence() ([]normalizerConfig, bool) {
	return c.Normalizers, c.Type == "Sequence"
}

func newNormalizer(c normalizerConfig) (normalizer, error) {
	switch c.Type {
	case "BertNormalizer":
		return c.bert, nil
	case "NFC":
		return nfc.apply, nil
	case "NFD":
		return nfd.apply, nil
	case "NFKC":
		return nfkc.apply, nil
	case "NFKD":
		return nfkd.apply, nil
	case "Lowercase":
		return lowercase, nil
	case "StripAccents":
		return func(text string) string { return remove(text, isMark) }, nil
	case "Strip":
		return c.strip, nil
	case "Prepend":
		return c.prepend, nil
	case "Replace":
		return replacer(c.Pattern, c.Content)
	case "ByteLevel":
		return spellBytes, nil
	case "Precompiled":
		return newPrecompiled(c.CharsMap)
	}
	return nil, unsupported("type", c.Type)
}

func (c normalizerConfig) bert(text string) string {
	if c.CleanText {
		text = strings.Map(cleanCharacter, text)
	}
	if c.HandleChineseChars {
		text = spaceIdeographs(text)
	}
	if valueOr(c.StripAccents, c.Lowercase) {
		text = remove(nfd.apply(text), isNonspacingMark)
	}
	if c.Lowercase {
		text = lowercase(text)
	}
	return text
}

// cleanCharacter drops control characters, and turns white space into a plain space.
func cleanCharacter(r rune) rune {
	switch {
	case r == '\t' || r == '\n' || r == '\r':
		return ' '
	case r == unicode.ReplacementChar || isControl(r):
		return -1
	case unicode.IsSpace(r):
		return ' '
	}
	return r
}

// ideographs are the CJK blocks that BERT treats as one word to a character. Extension E begins at
// U+2B820, but Python's tokenizers starts it at U+2B920.
var ideographs = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: 0x3400, Hi: 0x4DBF, Stride: 1},
		{Lo: 0x4E00, Hi: 0x9FFF, Stride: 1},
		{Lo: 0xF900, Hi: 0xFAFF, Stride: 1},
	},
	R32: []unicode.Range32{
		{Lo: 0x20000, Hi: 0x2A6DF, Stride: 1},
		{Lo: 0x2A700, Hi: 0x2B81F, Stride: 1},
		{Lo: 0x2B920, Hi: 0x2CEAF, Stride: 1},
		{Lo: 0x2F800, Hi: 0x2FA1F, Stride: 1},
	},
}

func spaceIdeographs(text string) string {
	var out strings.Builder
	for _, r := range text {
		if unicode.Is(ideographs, r) {
			out.WriteString(" " + string(r) + " ")
		} else {
			out.WriteRune(r)
		}
	}
	return out.String()
}

// lowercase maps each character on its own. İ is the only one whose lower case is two characters.
func lowercase(text string) string {
	return strings.ToLower(strings.ReplaceAll(text, "İ", "i\u0307"))
}

func remove(text string, inClass func(rune) bool) string {
	return strings.Map(func(r rune) rune {
		if inClass(r) {
			return -1
		}
		return r
	}, text)
}

func (c normalizerConfig) strip(text string) string {
	if c.StripLeft {
		text = strings.TrimLeftFunc(text, unicode.IsSpace)
	}
	if c.StripRight {
		text = strings.TrimRightFunc(text, unicode.IsSpace)
	}
	return text
}

func (c normalizerConfig) prepend(text string) string {
	if text == "" {
		return ""
	}
	return c.Prepend + text
}
