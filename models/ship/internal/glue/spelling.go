package glue

import (
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// A Spelling is another way in which rdcc's readers take a name. Those use
// Unicode's tables, which generated code lacks, so their work is done here.
type Spelling struct {
	Text     string
	Position int  // of the name in its list
	Loose    bool // Text is to be compared with a cell's plain form, not with the cell
}

// fold drops the case and the width of each character.
func fold(text string) string {
	var folded strings.Builder
	for _, r := range text {
		if unicode.IsSpace(r) {
			r = ' '
		}
		folded.WriteString(strings.ToLower(norm.NFKC.String(string(r))))
	}
	return folded.String()
}

func plainLabel(label string) string {
	return strings.TrimSuffix(strings.Join(strings.Fields(fold(label)), " "), ".")
}

var withoutSpacing = strings.NewReplacer(" ", "", "_", "", "-", "")

// forms has an accent within its letter, and after it.
func forms(name string) []string {
	return slices.Compact([]string{norm.NFC.String(name), norm.NFD.String(name)})
}

// spellings leaves the case of a short label alone, since "a" and "A" may be different letters.
func spellings(labels []string) (all []Spelling) {
	for i, label := range labels {
		plain := plainLabel(norm.NFKC.String(label))
		loose := utf8.RuneCountInString(plain) > 2 || plain == "no"
		for _, form := range forms(label) {
			if loose {
				all = append(all, Spelling{plainLabel(form), i, true})
			} else if form != label {
				all = append(all, Spelling{form, i, false})
			}
		}
	}
	return all
}

// Headings are the names of the columns, and then that of the target.
func (m Model) Headings() (names []string) {
	for _, c := range m.Columns {
		names = append(names, c.Name)
	}
	return append(names, m.Encoding.Target.Name)
}

// HeadingSpellings leaves out those that could stand for several columns.
func (m Model) HeadingSpellings() (all []Spelling) {
	uses := map[string]int{}
	for i, name := range m.Headings() {
		for _, form := range forms(name) {
			plain := withoutSpacing.Replace(fold(form))
			all = append(all, Spelling{plain, i, true})
			uses[plain]++
		}
	}
	return slices.DeleteFunc(all, func(s Spelling) bool { return uses[s.Text] > 1 || s.Text == "" })
}

// looseText is all that a plain form is compared with.
func (m Model) looseText() (texts []string) {
	all := spellings(m.Classes())
	for _, c := range m.Columns {
		all = append(all, spellings(c.Categories)...)
	}
	if m.Main && m.Columns != nil {
		all = append(all, m.HeadingSpellings()...)
	}
	for _, s := range all {
		if s.Loose {
			texts = append(texts, s.Text)
		}
	}
	return texts
}

// Longest is the length of the longest plain form that can match anything.
func (m Model) Longest() (bytes int) {
	for _, text := range m.looseText() {
		bytes = max(bytes, len(text))
	}
	return bytes
}

// Folds pairs characters outside ASCII with what they fold to, if that could be
// part of a match. The pairs come in lines.
func (m Model) Folds() [][]string {
	const lastFolded, lineLength = 0xffff, 12
	used := map[rune]bool{}
	for _, text := range append(m.looseText(), " ._-") {
		for _, r := range text {
			used[r] = true
		}
	}
	var pairs []string
	for r := rune(utf8.RuneSelf); r <= lastFolded; r++ {
		if folded := fold(string(r)); folded != string(r) && !strings.ContainsFunc(folded, func(r rune) bool { return !used[r] }) {
			pairs = append(pairs, string(r), folded)
		}
	}
	return slices.Collect(slices.Chunk(pairs, lineLength))
}

// blanks are the characters that rdcc's readers remove from both ends of a cell.
func blanks() (all []string) {
	for r := range rune(0xffff) {
		if unicode.IsSpace(r) || r == '\ufeff' || r == '\u200b' {
			all = append(all, string(r))
		}
	}
	return all
}
