package notation

import (
	"math"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/internal/gaps"
)

// isAmong reports whether text is one of some short spellings, in any letter case.
func isAmong(spellings []string, text string) bool {
	const longest = 16
	return len(text) <= longest && slices.Contains(spellings, strings.ToLower(text))
}

// IsMissing reports whether text is one of the usual ways to leave a value out.
func IsMissing(text string) bool { return isAmong(gaps.Spellings, text) }

// IsError reports whether text is what a spreadsheet shows when a formula fails,
// or the row of # that it shows in a narrow column.
func IsError(text string) bool {
	if !strings.HasPrefix(text, "#") && !strings.HasPrefix(text, "Err:") {
		return false
	}
	return isAmong(gaps.Errors, text) || len(text) > 2 && strings.Trim(text, "#") == ""
}

// IsInfinite reports whether text spells an infinity.
func IsInfinite(text string) bool { return isAmong(gaps.Infinities, text) }

// Truth returns 1 or 0 for true and false, yes and no, and their first letters.
func Truth(text string) float64 {
	switch {
	case isAmong(gaps.Truths, text):
		return 1
	case isAmong(gaps.Falsehoods, text):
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
