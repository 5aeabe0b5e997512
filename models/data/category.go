package data

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

// plainSpelling drops case, width, spacing and a full stop. Short labels keep
// them, since "a" and "A" may well be different letters.
func plainSpelling(label string) string {
	words := strings.Fields(strings.ToLower(norm.NFKC.String(strings.ToValidUTF8(label, "\ufffd"))))
	if plain := strings.TrimSuffix(strings.Join(words, " "), "."); utf8.RuneCountInString(plain) > 2 || plain == "no" {
		return plain
	}
	return norm.NFC.String(strings.ToValidUTF8(label, "\ufffd"))
}

// fitCategories gives each common category an input, and one each to the rare
// ones together and to gaps. It reports whether the inputs vary.
func (p *plan) fitCategories(train []int, forced bool) bool {
	tally := p.tally(train)
	uses, names, gaps := map[string]int{}, map[string]string{}, 0
	var merged []string
	for _, label := range slices.Sorted(maps.Keys(tally)) {
		if label == "" || !forced && spellsMissing(label) {
			gaps += tally[label]
			continue
		}
		plain := plainSpelling(label)
		if uses[plain] == 0 {
			names[plain] = strings.ToValidUTF8(label, "\ufffd")
		} else {
			merged = append(merged, quote(label)+" as "+quote(names[plain]))
		}
		uses[plain] += tally[label]
	}

	kept := slices.SortedFunc(maps.Keys(uses), func(a, b string) int { return cmp.Or(uses[b]-uses[a], strings.Compare(a, b)) })
	if forced {
		kept = kept[:min(len(kept), maxForcedCategories)]
	} else if len(kept) > fewValues {
		kept = slices.DeleteFunc(kept[:min(len(kept), maxCategories)], func(plain string) bool { return uses[plain] == 1 })
	}
	slices.Sort(kept)
	for _, plain := range kept {
		p.inputs = append(p.inputs, Column{Name: p.name, Kind: Category, Category: names[plain], Scale: 1})
	}
	if p.detail = strconv.Itoa(len(kept)); len(kept) < len(uses) {
		p.inputs = append(p.inputs, Column{Name: p.name, Kind: Other, Scale: 1})
		p.detail += ", and " + counted(len(uses)-len(kept), "rarer one") + " together"
	}
	if gaps > 0 && len(p.inputs) > 0 {
		p.inputs = append(p.inputs, Column{Name: p.name, Kind: Gap, Scale: 1})
	}
	if len(merged) > 0 {
		p.remarks = append(p.remarks, remark{"Spellings that differ in case or spacing count as one: %s.", listed(merged)})
	}
	if !forced && p.numbers > 0 {
		p.remarks = append(p.remarks, remark{sentence: "Numbers are taken for names of categories in %s; --numeric insists on quantities."})
	}
	return len(p.inputs) > 1
}

// A lexicon finds labels, even in a file that writes them differently: in another
// case, or as 7 where there was 007.
type lexicon struct {
	exact, plain map[string]int
	numbers      map[float64]int
}

const unknown = -1

func newLexicon(labels []string) lexicon {
	l := lexicon{map[string]int{}, map[string]int{}, map[float64]int{}}
	for i, label := range slices.Backward(labels) {
		if label == "" {
			continue
		}
		l.exact[label], l.plain[plainSpelling(label)] = i, i
		if number := parseNumber(label); math.Abs(number) < largestDouble || !isCode(label) && !math.IsNaN(number) {
			// Beside 7, the label 007 is found only by its own spelling.
			if other, taken := l.numbers[labelNumber(number)]; !taken || len(label) <= len(labels[other]) {
				l.numbers[labelNumber(number)] = i
			}
		}
	}
	return l
}

// labelNumber is the same for numbers that are spelled the same.
func labelNumber(number float64) float64 {
	if math.Abs(number) > largestSingle {
		return number
	}
	return float64(float32(number))
}

func (l lexicon) findNumber(number float64) int {
	if i, ok := l.numbers[labelNumber(number)]; ok {
		return i
	}
	return unknown
}

func (l lexicon) findWord(w word) int {
	if i, ok := l.exact[w.text]; ok {
		return i
	}
	if i, ok := l.plain[plainSpelling(w.text)]; ok {
		return i
	}
	return l.findNumber(w.number)
}

// finder returns a quick way to find the label in each of a column's cells.
func (l lexicon) finder(c *column) func(cell float64) int {
	words := make([]int, len(c.words)+1)
	for n := range words {
		words[n] = l.findWord(c.word(wordCell(n)))
	}
	return func(cell float64) int {
		if isWord(cell) {
			return words[wordOf(cell)]
		}
		return l.findNumber(cell)
	}
}
