package feature

import (
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// PlainSpelling drops case, width, spacing and a full stop. Short labels keep
// them, since "a" and "A" may well be different letters.
func PlainSpelling(label string) string {
	label = strings.ToValidUTF8(label, "\ufffd")
	words := strings.Fields(strings.ToLower(norm.NFKC.String(label)))
	plain := strings.TrimSuffix(strings.Join(words, " "), ".")
	if utf8.RuneCountInString(plain) > 2 || plain == "no" {
		return plain
	}
	return norm.NFC.String(label)
}

// A Lexicon finds labels, even in a file that writes them differently: in another
// case, or as 7 where there was 007.
type Lexicon struct {
	exact, plain map[string]int
	numbers      map[float64]int
	truths       map[float64]int
}

// Unknown is the position of a label that a lexicon lacks.
const Unknown = -1

// NewLexicon numbers labels by their positions, and passes over empty ones.
func NewLexicon(labels []string) Lexicon {
	l := Lexicon{exact: map[string]int{}, plain: map[string]int{}, numbers: map[float64]int{}}
	for i, label := range slices.Backward(labels) {
		if label == "" {
			continue
		}
		l.exact[label] = i
		l.plain[PlainSpelling(label)] = i
		number := notation.Plain(label)
		if math.IsNaN(number) || notation.IsCode(label) && number >= table.LargestDouble {
			continue
		}
		// Beside 7, the label 007 is found only by its own spelling.
		other, taken := l.numbers[labelNumber(number)]
		if !taken || len(label) <= len(labels[other]) {
			l.numbers[labelNumber(number)] = i
		}
	}
	return l
}

// NewClassLexicon is for a target. If its classes are yes and no, Y and false find them too.
func NewClassLexicon(classes []string) Lexicon {
	l := NewLexicon(classes)
	if len(classes) == 2 && notation.AreTruths(classes) && notation.Truth(classes[0]) != notation.Truth(classes[1]) {
		l.truths = map[float64]int{notation.Truth(classes[0]): 0, notation.Truth(classes[1]): 1}
	}
	return l
}

// labelNumber is the same for numbers that are spelled the same.
func labelNumber(number float64) float64 {
	if math.Abs(number) > table.LargestSingle {
		return number
	}
	return float64(float32(number))
}

func (l Lexicon) findNumber(number float64) int {
	if i, ok := l.numbers[labelNumber(number)]; ok {
		return i
	}
	return Unknown
}

// Find returns the position of a word's label.
func (l Lexicon) Find(w table.Word) int {
	if i, ok := l.exact[w.Text]; ok {
		return i
	}
	if i, ok := l.plain[PlainSpelling(w.Text)]; ok {
		return i
	}
	if i, ok := l.truths[notation.Truth(w.Text)]; ok {
		return i
	}
	return l.findNumber(w.Number)
}

// Finder returns a quick way to find the label in each of a column's cells.
func (l Lexicon) Finder(c *table.Column) func(cell float64) int {
	words := table.MapWords(c, l.Find)
	return func(cell float64) int {
		if table.IsWord(cell) {
			return words[table.WordOf(cell)]
		}
		return l.findNumber(cell)
	}
}
