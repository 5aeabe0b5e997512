package tokenizer

import (
	"strings"

	"golang.org/x/text/encoding/unicode"
)

// A byte-level vocabulary, such as GPT-2's, spells each byte as one visible character. The visible
// characters of Latin-1 stand for themselves, and the other bytes take U+0100 onwards in order.
var characterOfByte, byteOfCharacter = byteAlphabet()

func byteAlphabet() (characters [256]rune, bytes map[rune]byte) {
	const softHyphen = 0xAD
	bytes = make(map[rune]byte, len(characters))
	substitute := rune(0x100)
	for b := range rune(len(characters)) {
		visible := '!' <= b && b <= '~' || '¡' <= b && b != softHyphen
		characters[b] = b
		if !visible {
			characters[b] = substitute
			substitute++
		}
		bytes[characters[b]] = byte(b)
	}
	return characters, bytes
}

// gpt2Words matches English contractions, and runs of letters, digits or symbols with a space before them.
const gpt2Words = `'s|'t|'re|'ve|'m|'ll|'d| ?\p{L}+| ?\p{N}+| ?[^\s\p{L}\p{N}]+` + spaceLookahead

func newByteLevel(addPrefixSpace, split bool) (preTokenizer, error) {
	m, err := matchRegex(gpt2Words)
	if err != nil {
		return nil, err
	}
	return func(text string, _ bool) []string {
		if addPrefixSpace && !strings.HasPrefix(text, " ") {
			text = " " + text
		}
		words := []string{text}
		if split {
			words = isolated.words(text, m.spans(text))
		}
		return eachString(spellBytes)(words)
	}, nil
}

func spellBytes(text string) string {
	var out strings.Builder
	for _, b := range []byte(text) {
		out.WriteRune(characterOfByte[b])
	}
	return out.String()
}

// unspellBytes undoes spellBytes. An added token may hold other characters, and then stays as it is.
func unspellBytes(token string) string {
	var bytes []byte
	for _, r := range token {
		b, known := byteOfCharacter[r]
		if !known {
			return token
		}
		bytes = append(bytes, b)
	}
	return string(bytes)
}

func decodeByteLevel(tokens []string) []string {
	bytes := strings.Join(eachString(unspellBytes)(tokens), "")
	// The tokens may end inside a character. This decoder writes U+FFFD for that, and never fails.
	text, _ := unicode.UTF8.NewDecoder().String(bytes)
	return []string{text}
}
