package tokenizer

import (
	"cmp"
	"errors"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A preTokenizer splits a text into words, none of them empty. No token spans two words.
// atStart says that no added token comes before the text.
type preTokenizer func(text string, atStart bool) []string

func (t *Tokenizer) preTokenize(text string, atStart bool) []string {
	words := []string{text}
	for _, step := range t.preTokenizers {
		var finer []string
		for _, word := range words {
			finer = append(finer, step(word, atStart)...)
		}
		words = finer
	}
	return words
}

type preTokenizerConfig struct {
	Type          string               `json:"type"`
	PreTokenizers []preTokenizerConfig `json:"pretokenizers"`

	Pattern          patternConfig `json:"pattern"`
	Behavior         string        `json:"behavior"`
	Invert           bool          `json:"invert"`
	Delimiter        string        `json:"delimiter"`
	IndividualDigits bool          `json:"individual_digits"`
	UseRegex         *bool         `json:"use_regex"`
	Split            *bool         `json:"split"`
	spaceConfig
}

func (c preTokenizerConfig) sequence() ([]preTokenizerConfig, bool) {
	return c.PreTokenizers, c.Type == "Sequence"
}

func newPreTokenizers(config *preTokenizerConfig, normalized bool) ([]preTokenizer, error) {
	// The scheme "first" asks whether a word began at the first byte of the original text.
	// Positions are not tracked, so that is known only until some step has changed the text.
	changed := normalized
	return buildSteps(config, func(c preTokenizerConfig) (preTokenizer, error) {
		if changed && c.PrependScheme == "first" {
			return nil, errors.New(`prepend_scheme "first" is not supported after a normalizer or another pre-tokenizer`)
		}
		changed = true
		return newPreTokenizer(c)
	})
}

func newPreTokenizer(c preTokenizerConfig) (preTokenizer, error) {
	switch c.Type {
	case "BertPreTokenizer":
		return splitFields(matchCharacter(isPunctuation), isolated), nil
	case "Whitespace":
		return splitFields(matchCharacter(isWordCharacter), contiguous), nil
	case "WhitespaceSplit":
		return func(text string, _ bool) []string { return strings.Fields(text) }, nil
	case "Punctuation":
		return newSplit(matchCharacter(isPunctuation), cmp.Or(c.Behavior, "Isolated"), false)
	case "Digits":
		if c.IndividualDigits {
			return newSplit(matchCharacter(unicode.IsNumber), "Isolated", false)
		}
		return newSplit(matchCharacter(unicode.IsNumber), "Contiguous", false)
	case "CharDelimiterSplit":
		if utf8.RuneCountInString(c.Delimiter) != 1 {
			return nil, errors.New("the delimiter must be one character")
		}
		return newSplit(matchString(c.Delimiter), "Removed", false)
	case "Split":
		m, err := newMatcher(c.Pattern)
		if err != nil {
			return nil, err
		}
		return newSplit(m, c.Behavior, c.Invert)
	case "ByteLevel":
		return newByteLevel(valueOr(c.AddPrefixSpace, true), valueOr(c.UseRegex, true))
	case "Metaspace":
		return newMetaspace(c.spaceConfig, valueOr(c.Split, true))
	}
	return nil, unsupported("type", c.Type)
}

// A behavior says what becomes of the delimiters at which a text is split.
type behavior int

const (
	removed behavior = iota
	isolated
	mergedWithPrevious
	mergedWithNext
	contiguous
)

var behaviors = map[string]behavior{
	"Removed":            removed,
	"Isolated":           isolated,
	"MergedWithPrevious": mergedWithPrevious,
	"MergedWithNext":     mergedWithNext,
	"Contiguous":         contiguous,
}

// joins reports whether two neighbouring spans belong to one word.
func (b behavior) joins(left, right span) bool {
	switch b {
	case mergedWithPrevious:
		return !left.isMatch && right.isMatch
	case mergedWithNext:
		return left.isMatch && !right.isMatch
	case contiguous:
		return left.isMatch == right.isMatch
	}
	return false
}

// words cuts text into words, given the spans whose matches are the delimiters.
func (b behavior) words(text string, spans []span) []string {
	words := make([]string, 0, len(spans))
	start := 0
	for i, s := range spans {
		if i+1 < len(spans) && b.joins(s, spans[i+1]) {
			continue
		}
		if b != removed || !s.isMatch {
			words = append(words, text[start:s.end])
		}
		start = s.end
	}
	return words
}

// newSplit splits at the matches of m or, if invert is set, at the text between them.
func newSplit(m matcher, behaviorName string, invert bool) (preTokenizer, error) {
	b, known := behaviors[behaviorName]
	if !known {
		return nil, unsupported("behavior", behaviorName)
	}
	return func(text string, _ bool) []string {
		spans := m.spans(text)
		for i := range spans {
			spans[i].isMatch = spans[i].isMatch != invert
		}
		return b.words(text, spans)
	}, nil
}

// splitFields splits at white space, and then at the matches of m.
func splitFields(m matcher, b behavior) preTokenizer {
	return func(text string, _ bool) []string {
		var words []string
		for field := range strings.FieldsSeq(text) {
			words = append(words, b.words(field, m.spans(field))...)
		}
		return words
	}
}
