package data

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"regexp"
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/unicode/norm"
)

const (
	// Up to fewClasses different whole numbers are classes, whatever they are.
	fewClasses = 20
	// More are classes only if they count up, with rowsPerCode rows each on average.
	rowsPerCode = 10
	// Text in fewer than one in strayText rows of numbers is a mistake, not a class.
	strayText = 20
)

// formattedNumber matches the likes of 1,5 and $1,200 and 12%.
var formattedNumber = regexp.MustCompile(`^[-+−(]?\p{Sc}?\p{Zs}?\d[\d.,'’\p{Zs}]*[\p{Sc}%]?\)?$`)

// inferClasses returns the target's classes in order, or nil for a quantity.
func inferClasses(t *table, target *column) ([]string, error) {
	if err := checkTarget(t, target); err != nil {
		return nil, err
	}
	if t.array == nil && len(target.words) == 0 && !areCodes(target.allNumbers()) {
		return nil, nil
	}
	classes := distinctLabels(target)
	if len(classes) == 1 {
		return nil, fmt.Errorf("%s: column %s is always %s, so there is nothing to learn",
			t.file, quote(target.name), quote(classes[0]))
	}
	if t.array == nil && len(classes) > max(fewClasses, t.rows/2) {
		return nil, fmt.Errorf("%s: column %s has %d different labels in %d rows, too many for classes; choose another target",
			t.file, quote(target.name), len(classes), t.rows)
	}
	return classes, checkSpellings(t, target, classes)
}

// checkSpellings keeps "Cat" or "cat." from becoming a class beside "cat".
func checkSpellings(t *table, target *column, classes []string) error {
	spellings := map[string]string{}
	for _, class := range classes {
		plain := plainSpelling(class)
		if other, ok := spellings[plain]; ok {
			row := slices.IndexFunc(t.allRows(), func(row int) bool { return target.label(row) == class })
			if norm.NFC.String(class) == norm.NFC.String(other) {
				return t.cellError(target, row, "%s is also written with other Unicode characters that look the same; spell each class one way", quote(class))
			}
			return t.cellError(target, row, "%s is also written %s; spell each class one way", quote(class), quote(other))
		}
		spellings[plain] = class
	}
	return nil
}

// plainSpelling drops case, width, spacing and a full stop. Short labels keep
// them, since "a" and "A" may well be different letters.
func plainSpelling(class string) string {
	words := strings.Fields(strings.ToLower(norm.NFKC.String(class)))
	if plain := strings.TrimSuffix(strings.Join(words, " "), "."); utf8.RuneCountInString(plain) > 2 {
		return plain
	}
	return norm.NFC.String(class)
}

// checkTarget keeps gaps and mistyped quantities from passing as classes.
func checkTarget(t *table, target *column) error {
	words, formatted, fractions := 0, 0, 0
	for row, number := range target.allNumbers() {
		switch {
		case target.isMissing(row):
			return t.missingCell(target, row)
		case target.isNumber(row):
			if !isWhole(number) {
				fractions++
			}
		case formattedNumber.MatchString(target.label(row)):
			formatted++
		default:
			words++
		}
	}
	if words*strayText < t.rows || fractions+formatted > words {
		return t.requireNumbers(target)
	}
	return nil
}

func isWhole(number float64) bool { return number == math.Trunc(number) }

// areCodes reports whether numbers stand for classes rather than amounts.
func areCodes(numbers []float64) bool {
	if slices.ContainsFunc(numbers, func(n float64) bool { return !isWhole(n) }) {
		return false
	}
	distinct := slices.Compact(slices.Sorted(slices.Values(numbers)))
	count := len(distinct)
	if count <= fewClasses {
		return count <= max(2, len(numbers)/2)
	}
	first, last := distinct[0], distinct[count-1]
	return (first == 0 || first == 1) && last-first == float64(count-1) && len(numbers) >= rowsPerCode*count
}

// distinctLabels returns words in alphabetical order, then numbers by size.
func distinctLabels(c *column) []string {
	numbers := map[string]float64{}
	for row, number := range c.allNumbers() {
		numbers[c.label(row)] = number
	}
	return slices.SortedFunc(maps.Keys(numbers), func(a, b string) int {
		return cmp.Or(cmp.Compare(numbers[a], numbers[b]), strings.Compare(a, b))
	})
}

func indexClasses(classes []string) map[string]int32 {
	index := make(map[string]int32, len(classes))
	for i, class := range classes {
		index[class] = int32(i)
	}
	return index
}
