package notation

import (
	"math"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/internal/gaps"
)

// A wordSet is some short words in lower case.
type wordSet struct {
	words []string
	// Every cell of text is looked up, so most are turned away by their length and first byte.
	lengths [256]uint32 // a bit for each length, by first byte
}

func newWordSet(words []string) *wordSet {
	s := &wordSet{words: words}
	for _, word := range words {
		if word != "" {
			s.lengths[word[0]] |= 1 << len(word)
			s.lengths[strings.ToUpper(word)[0]] |= 1 << len(word)
		}
	}
	return s
}

// has ignores letter case.
func (s *wordSet) has(text string) bool {
	if text != "" && s.lengths[text[0]]>>len(text)&1 == 0 {
		return false
	}
	return slices.Contains(s.words, strings.ToLower(text))
}

var (
	missing    = newWordSet(gaps.Spellings)
	errorWords = newWordSet(gaps.Errors)
	infinities = newWordSet(gaps.Infinities)
	truths     = newWordSet(gaps.Truths)
	falsehoods = newWordSet(gaps.Falsehoods)
)

// IsMissing reports whether text is one of the usual ways to leave a value out.
func IsMissing(text string) bool { return missing.has(text) }

// IsError reports whether text is what a spreadsheet shows when a formula fails,
// or the row of # that it shows in a narrow column.
func IsError(text string) bool {
	return errorWords.has(text) || strings.HasPrefix(text, "###") && strings.Trim(text, "#") == ""
}

// IsInfinite reports whether text spells an infinity.
func IsInfinite(text string) bool { return infinities.has(text) }

// Truth returns 1 or 0 for true and false, yes and no, and their first letters.
func Truth(text string) float64 {
	switch {
	case truths.has(text):
		return 1
	case falsehoods.has(text):
		return 0
	}
	return math.NaN()
}

// AreTruths reports whether every text is a boolean. Letters from both Y/N and
// T/F are more likely to be codes.
func AreTruths(texts []string) bool {
	yesOrNo, trueOrFalse := false, false
	for _, text := range texts {
		if math.IsNaN(Truth(text)) {
			return false
		}
		if len(text) == 1 {
			yesOrNo = yesOrNo || strings.ContainsAny(text, "YyNn")
			trueOrFalse = trueOrFalse || strings.ContainsAny(text, "TtFf")
		}
	}
	return len(texts) > 0 && (!yesOrNo || !trueOrFalse)
}
