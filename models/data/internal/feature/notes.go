package feature

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// findings are what a column's cells give cause to say. Their size is bounded,
// however many batches there are.
type findings struct {
	column       string // as the source names it
	gaps         int
	gapSpellings map[string]bool
	unseen       map[string]bool // categories
	serials      int             // numbers among dates
	far          int             // cells far outside the training range
	farLines     []string        // of the first few
	farExample   string
}

// mostRemembered is how many different texts are counted.
const mostRemembered = 10_000

func remember(texts map[string]bool, text string) map[string]bool {
	if texts == nil {
		texts = map[string]bool{}
	}
	if len(texts) < mostRemembered {
		texts[text] = true
	}
	return texts
}

func (f *findings) addGaps(spelling string, cells int) {
	f.gaps += cells
	if spelling != "" {
		f.gapSpellings = remember(f.gapSpellings, spelling)
	}
}

func (f *findings) addUnseen(category string) { f.unseen = remember(f.unseen, category) }

func (f *findings) addFar(line int, c *table.Column, cell float64) {
	if f.far == 0 {
		f.farExample = c.Spell(cell)
	}
	if f.far <= phrase.MostListed {
		f.farLines = append(f.farLines, strconv.Itoa(line))
	}
	f.far++
}

func listTexts(texts map[string]bool) string {
	if len(texts) == mostRemembered {
		return fmt.Sprintf("%d or more", mostRemembered)
	}
	return phrase.QuotedList(slices.Sorted(maps.Keys(texts)))
}

// Notes says what was filled in or found strange in the batches so far.
func (e *Encoder) Notes() []string {
	var remarks phrase.Remarks
	var warnings []string
	for i := range e.fields {
		f := &e.fields[i]
		remarks.Add(f.found.column, f.remarks()...)
		switch {
		case f.found.far == 0:
		case len(warnings) < phrase.MostListed:
			warnings = append(warnings, f.farWarning())
		default:
			sentence := "Warning: more columns have cells far outside the training range: %s."
			remarks.Add(f.found.column, phrase.Remark{Sentence: sentence, Detail: "first in row " + f.found.farLines[0]})
		}
	}
	return append(warnings, remarks.Notes()...)
}

func (f *field) remarks() (remarks []phrase.Remark) {
	add := func(sentence, detail string) {
		remarks = append(remarks, phrase.Remark{Sentence: sentence, Detail: detail})
	}
	gaps := phrase.Count(f.found.gaps, "row")
	if len(f.found.gapSpellings) > 0 {
		gaps += ", with " + listTexts(f.found.gapSpellings)
	}
	kind := f.inputs[0].Kind
	switch {
	case f.found.gaps == 0:
	case kind != Category && kind != Other:
		add("Filled missing values with the training mean: %s.", gaps)
	case f.position(Gap) >= 0:
		add("Missing values are a category of their own: %s.", gaps)
	default:
		add("Missing values count as none of the categories: %s.", gaps)
	}
	switch {
	case len(f.found.unseen) == 0:
	case f.position(Other) >= 0:
		add("Rare and unseen categories count as one: %s.", listTexts(f.found.unseen))
	default:
		add("Categories that were not in the training rows count as none of the known ones: %s.", listTexts(f.found.unseen))
	}
	if f.found.serials > 0 {
		add("Read numbers among dates as Excel's serial numbers, or eight digits as a year, month and day: %s.", phrase.Count(f.found.serials, "row"))
	}
	if f.dates != nil {
		if remark, ok := f.dates.remark(); ok {
			remarks = append(remarks, remark)
		}
	}
	return remarks
}

func (f *field) farWarning() string {
	in := f.inputs[0]
	trained := fmt.Sprintf("%s to %s", in.spell(in.Low), in.spell(in.High))
	if in.Low == 0 && in.High == 0 {
		trained = "around " + in.spell(in.Mean)
	}
	warning := fmt.Sprintf("Warning: row %s, column %s: %s is far outside the training range, %s",
		f.found.farLines[0], phrase.Quote(f.found.column), phrase.Quote(f.found.farExample), trained)
	if f.found.far > 1 {
		warning += "; likewise row " + phrase.ListStart(f.found.farLines[1:], f.found.far-1)
	}
	return warning + "."
}

// spell writes one of the input's values for people.
func (in *Input) spell(value float64) string {
	switch {
	case in.Kind == Date:
		return time.Unix(int64(value), 0).UTC().Format(time.DateOnly)
	case in.Exact || math.Abs(value) > math.MaxFloat32:
		return strconv.FormatFloat(value, 'g', -1, 64)
	}
	return strconv.FormatFloat(value, 'g', 7, 32)
}
