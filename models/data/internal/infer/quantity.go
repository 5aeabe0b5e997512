package infer

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/stat"

	"github.com/rdcc/rdcc/models/data/internal/table"
)

// This file decides whether a target of whole numbers is a quantity or the codes of
// classes. A few values that repeat are classes, unless the name says that they are
// counted. Many values are classes only if they are numbered without a gap from 0
// or 1. A count may be so too, and shows itself in that its order means something:
// its histogram is a smooth hill, or it rises and falls with an input.

// Many different whole numbers are classes only with rowsPerCode rows each on average.
const rowsPerCode = 10

var (
	className = regexp.MustCompile(`(?i)(^|[^\pL])(label|class|classe|klasse|category|digit|code|type|cluster)s?($|[^\pL])`)
	countName = regexp.MustCompile(`(?i)(^|[^\pL])(counts?|cnt|qty|quantity|units|total|amount|anzahl)($|[^\pL])` +
		`|^(n|nb|num|(number|no)[ _.]+of)[ _]|(?-i:\p{Ll}Count$|^num\p{Lu})`)
)

// isQuantity reports whether a target is numbers to regress on, perhaps with bad cells.
func isQuantity(t *table.Table, s *table.Survey) bool {
	if hasBadCells(s) || s.Fractions && s.Texts() > 0 && s.Numbers >= s.Texts() {
		return true
	}
	return s.Numbers == len(s.Rows) && !holdsCodes(t, s)
}

func holdsCodes(t *table.Table, s *table.Survey) bool {
	if s.Fractions || s.Count(isAmount(s.Column)) > 0 {
		return false
	}
	padded := s.Count(func(w table.Word) bool { return strings.HasPrefix(w.Text, "0") })
	values := len(s.DistinctNumbers())
	isNumbered := (s.Low == 0 || s.Low == 1) && s.High-s.Low == float64(values-1)
	namedAsClass := className.MatchString(s.Name) || codeName.MatchString(s.Name)
	switch {
	case padded*strayText >= s.Numbers:
		return true
	case values > 2 && countName.MatchString(s.Name) && !namedAsClass:
		return false
	case values <= fewValues:
		return values <= max(2, s.Numbers/2)
	case !isNumbered || s.Numbers < rowsPerCode*values:
		return false
	case namedAsClass || t.Array != nil:
		return true
	}
	counts := histogram(s, values)
	isBalanced := slices.Max(counts)-slices.Min(counts) <= 1
	return isBalanced || !isHill(counts) && !followsAnInput(t, s)
}

// histogram counts the rows of each of so many numbers, which count up from the lowest.
func histogram(s *table.Survey, values int) []float64 {
	counts := make([]float64, values)
	s.Scan(s.Rows, func(_ []int, cells []float64) {
		for _, cell := range cells {
			counts[int(math.Round(s.Number(cell)-s.Low))]++
		}
	})
	return counts
}

// isHill reports a histogram that is not flat, but smooth. Both are judged against
// the noise of sampling, whose variance in a bin is about its count.
func isHill(counts []float64) bool {
	mean, variance := stat.MeanVariance(counts, nil)
	if variance < 2*mean {
		return false
	}
	// Roughness sums the second differences, as far as they pass two standard deviations.
	roughness := 0.0
	for i := 1; i+1 < len(counts); i++ {
		before, here, after := counts[i-1], counts[i], counts[i+1]
		noise := math.Sqrt(before + 4*here + after)
		roughness += max(0, math.Abs(before-2*here+after)-2*noise)
	}
	rows := mean * float64(len(counts))
	return roughness < rows/10
}

// followsAnInput reports whether the target is strongly correlated with one of the
// first columns of numbers. One that is in order is passed over: it may number the
// rows of a table that is sorted by class.
func followsAnInput(t *table.Table, target *table.Survey) bool {
	const mostColumns, mostRows, strong = 16, 10_000, 0.6
	step := 1 + len(target.Rows)/mostRows
	for _, c := range t.Columns[:min(len(t.Columns), mostColumns)] {
		var x, y []float64
		for i := 0; i < len(target.Rows) && c.Name != target.Name; i += step {
			row := target.Rows[i]
			if input := c.Number(c.Cell(row)); !math.IsNaN(input) {
				x = append(x, input)
				y = append(y, target.Number(target.Cell(row)))
			}
		}
		if len(x) > fewValues && !slices.IsSorted(x) && math.Abs(stat.Correlation(x, y, nil)) > strong {
			return true
		}
	}
	return false
}
