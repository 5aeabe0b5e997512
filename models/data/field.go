package data

import (
	"fmt"
	"maps"
	"math"
	"slices"
)

// A field turns one column of a table into its run of a model's inputs.
type field struct {
	source *column
	offset int // of the first input in an example
	inputs []Column
	// write encodes cells into examples of the given width, whose inputs are zero.
	write   func(cells []float64, x []float32, width int)
	remarks []remark
}

// bind finds the encoding's columns in t, and checks the given rows of them.
func (e *Encoding) bind(t *table, rows []int) ([]field, error) {
	var fields []field
	taken := map[*column]bool{}
	for i, c := range e.Columns {
		if last := len(fields) - 1; last >= 0 && fields[last].inputs[0].Name == c.Name {
			fields[last].inputs = e.Columns[fields[last].offset : i+1]
			continue
		}
		source, err := t.find(c.Name)
		if err != nil {
			return nil, err
		}
		if taken[source] || source.name == e.Target.Name {
			return nil, fmt.Errorf("%s: column %s cannot stand for two columns of the training data", t.file, quote(source.name))
		}
		taken[source] = true
		fields = append(fields, field{source: source, offset: i, inputs: e.Columns[i : i+1]})
	}
	err := forEach(len(fields), func(i int) error {
		f := &fields[i]
		s := t.surveys[f.source]
		if s == nil {
			if unit := f.inputs[0].Unit; unit != "" {
				f.source.dropUnit(unit)
			}
			s = surveyOf(f.source, rows)
		}
		if kind := f.inputs[0].Kind; kind == Category || kind == Other {
			f.bindCategories(s)
			return nil
		}
		return f.bindMeasure(t, s)
	})
	if err != nil {
		return nil, err
	}
	var said remarks
	for _, f := range fields {
		said.add(f.source.name, f.remarks...)
	}
	said.noteIn(t)
	return fields, nil
}

func (f *field) bindMeasure(t *table, s *survey) error {
	c := f.inputs[0]
	m := newMeasure(f.source, c)
	if err := t.checkMeasure(s, c, m); err != nil {
		return err
	}
	if s.gaps > 0 {
		f.remarks = append(f.remarks, remark{"Filled missing values with the training mean: %s.", s.describeGaps(s.gaps, spellsMissing)})
	}
	f.write = func(cells []float64, x []float32, width int) {
		for i, cell := range cells {
			value, inputs := m.value(cell), x[i*width+f.offset:]
			if !math.IsNaN(value) {
				inputs[0] = float32((value - c.Mean) / c.Scale)
			}
			for n := 1; n < len(f.inputs); n++ {
				inputs[n] = f.inputs[n].derive(value)
			}
		}
	}
	return nil
}

// derive computes an input that accompanies a value.
func (c *Column) derive(value float64) float32 {
	switch gap := math.IsNaN(value); {
	case gap && c.Kind == Gap:
		return 1
	case !gap && c.Kind == Sine:
		return float32(math.Sin(2 * math.Pi * (math.Mod(value, c.Period) / c.Period)))
	case !gap && c.Kind == Cosine:
		return float32(math.Cos(2 * math.Pi * (math.Mod(value, c.Period) / c.Period)))
	}
	return 0
}

// checkMeasure reports the first cell that is not of c's kind, or that would
// overflow once it is standardised.
func (t *table) checkMeasure(s *survey, c Column, m measure) error {
	if c.Kind == Number {
		if err := t.requireNumbers(s, "the model takes a number here"); err != nil {
			return err
		}
		far := func(number float64) bool { return math.Abs((m.value(number)-c.Mean)/c.Scale) > math.MaxFloat32 }
		if s.numbers > 0 && (far(s.low) || far(s.high)) {
			row := s.first(far)
			return t.cellError(s.column, row, "%s is too far from the training values for float32", quote(s.label(row)))
		}
		return nil
	}
	for _, row := range s.rows {
		cell := s.cell(row)
		if isWord(cell) && (!math.IsNaN(m.value(cell)) || spellsMissing(s.spell(cell))) || c.Kind == Boolean && (cell == 0 || cell == 1) {
			continue
		}
		if c.Kind == Boolean {
			return t.cellError(s.column, row, "%s is neither true nor false", quote(s.label(row)))
		}
		return t.cellError(s.column, row, "%s is not a date like the rest of the column; write it like 2024-12-31", quote(s.label(row)))
	}
	return nil
}

func (f *field) bindCategories(s *survey) {
	labels := make([]string, len(f.inputs))
	for i, c := range f.inputs {
		labels[i] = c.Category
	}
	known := newLexicon(labels)
	other := slices.IndexFunc(f.inputs, func(c Column) bool { return c.Kind == Other })
	gap := slices.IndexFunc(f.inputs, func(c Column) bool { return c.Kind == Gap })
	find := known.finder(f.source)
	f.write = func(cells []float64, x []float32, width int) {
		for i, cell := range cells {
			input := find(cell)
			if input == unknown {
				if input = other; isWord(cell) && spellsMissing(f.source.spell(cell)) {
					input = gap
				}
			}
			if input >= 0 {
				x[i*width+f.offset+input] = 1
			}
		}
	}

	isGap := func(text string) bool {
		return spellsMissing(text) && known.findWord(word{text, math.NaN()}) == unknown
	}
	gaps, strangers := 0, map[string]bool{}
	for label, uses := range s.tally(s.rows) {
		if isGap(label) {
			gaps += uses
		} else if known.findWord(word{label, parseNumber(label)}) == unknown {
			strangers[label] = true
		}
	}
	if sentence := "Missing values are a category of their own: %s."; gaps > 0 {
		if gap < 0 {
			sentence = "Missing values count as none of the categories: %s."
		}
		f.remarks = append(f.remarks, remark{sentence, s.describeGaps(gaps, isGap)})
	}
	if sentence := "Categories that were not in the training rows count as none of the known ones: %s."; len(strangers) > 0 {
		if other >= 0 {
			sentence = "Rare and unseen categories count as one: %s."
		}
		f.remarks = append(f.remarks, remark{sentence, listed(quoteAll(slices.Sorted(maps.Keys(strangers))))})
	}
}

// describeGaps counts gaps and shows how they were written, unless as nothing.
func (s *survey) describeGaps(gaps int, isGap func(string) bool) string {
	text := counted(gaps, "row")
	if written := s.spellings(func(w word) bool { return w.text != "" && isGap(w.text) }); len(written) > 0 {
		text += ", with " + listed(quoteAll(written))
	}
	return text
}
