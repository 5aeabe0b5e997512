package feature

import (
	"math"
	"regexp"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// These match the dates that generated programs read. A test in the package ship holds them to it.
var (
	plainClock     = `([T ]([01]?\d|2[0-3]):\d\d(:\d\d(\.\d+)?)?(Z|[-+]\d\d:\d\d)?)?$`
	plainYearFirst = regexp.MustCompile(`^\d{4}[-/.]\d\d?[-/.]\d\d?` + plainClock)
	plainYearLast  = regexp.MustCompile(`^\d\d?[-/.]\d\d?[-/.](\d\d|\d{4})` + plainClock)
)

// AddQuirks describes each of the inputs' columns that is not written plainly, unless quirks has it already.
func AddQuirks(quirks map[string]string, t *table.Table, inputs []Input) error {
	rows := t.AllRows()
	for _, run := range byColumn(inputs) {
		in := run[0]
		if quirks[in.Name] != "" {
			continue
		}
		c, err := t.Find(in.Name)
		if err != nil {
			return err
		}
		if quirk := quirkOf(c.Survey(rows), in); quirk != "" {
			quirks[in.Name] = "column " + phrase.Quote(in.Name) + " has " + quirk
		}
	}
	return nil
}

func quirkOf(s *table.Survey, in Input) string {
	example := s.Example(func(w table.Word) bool { return !w.Missing && !in.isPlain(w.Text) })
	switch {
	case example != "":
		return "cells such as " + phrase.Quote(example)
	case s.Localised:
		return "decimal commas or thousands separators"
	case in.Kind == Date && s.Numbers > 0:
		return "dates written as numbers"
	case s.Unnamed:
		return "no name in the file"
	}
	return ""
}

func (in *Input) isPlain(text string) bool {
	switch in.Kind {
	case Number:
		digits := strings.TrimSpace(strings.TrimSuffix(text, in.Style.Unit))
		digits, isPercent := strings.CutSuffix(digits, "%")
		if !isPercent {
			digits = strings.TrimPrefix(digits, "$")
		}
		return !math.IsNaN(notation.Plain(strings.TrimRight(digits, " "))) || notation.IsInfinite(text) || notation.IsError(text)
	case Date:
		hasYearLast := in.Dates.Order == notation.DayFirst || in.Dates.Order == notation.MonthFirst
		return plainYearFirst.MatchString(text) || hasYearLast && plainYearLast.MatchString(text)
	}
	return true
}
