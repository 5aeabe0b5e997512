// Package infer works out what to learn from a table, and from which inputs.
//
// [Options.Goal] finds the target, and decides between classes and a quantity.
// [Goal.HoldOut] chooses the test rows. [Goal.Inputs] then gives every other column
// a role by all its rows, and fits that role's inputs to the training rows alone.
// Each step adds its decisions to the table's notes.
package infer

import (
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// Options overrules what would be inferred. Its fields are those of data.Options,
// as which messages name them.
type Options struct {
	Target                       string
	Task                         Task
	Categorical, Numeric, Ignore []string
	Reconstruct                  bool
	DateOrder                    notation.Order
}

const (
	// maxInputs bounds what a table's columns encode to.
	maxInputs = 250_000
	// pixelColumns is how many columns, all numbers, may be the pixels of an image.
	pixelColumns = 16
)

// A plan is what becomes of one column.
type plan struct {
	*table.Survey
	role    role
	inputs  []feature.Input
	detail  string // for the note on its role
	remarks []phrase.Remark
}

func (p *plan) remark(sentence, detail string) {
	p.remarks = append(p.remarks, phrase.Remark{Sentence: sentence, Detail: detail})
}

// Inputs fits the inputs of a table with columns to the training rows, which are among the goal's.
func (g *Goal) Inputs(train []int) (inputs []feature.Input, err error) {
	t := g.table
	columns := slices.DeleteFunc(slices.Clone(t.Columns), func(c *table.Column) bool { return c == g.Target })
	plans := make([]plan, len(columns))
	err = t.Parallel(len(columns), func(i int) error {
		plans[i] = plan{Survey: columns[i].Survey(g.Rows), role: g.forced[columns[i]]}
		return plans[i].fit(t, train, g.dateOrder)
	})
	if err != nil {
		return nil, err
	}
	keepConstants := mayBePixels(plans)
	var remarks phrase.Remarks
	for _, p := range plans {
		switch {
		case keepConstants && p.role == asConstant:
			remarks.Add(p.Name, phrase.Remark{Sentence: "Constant in the training rows, but kept in place in case they are pixels: %s."})
		case p.role.isSetAside():
			remarks.Add(p.Name, phrase.Remark{Sentence: roleSentences[p.role], Detail: p.detail})
			continue
		default:
			remarks.Add(p.Name, phrase.Remark{Sentence: roleSentences[p.role], Detail: p.detail})
			remarks.Add(p.Name, p.remarks...)
		}
		inputs = append(inputs, p.inputs...)
	}
	notes := remarks.Notes()
	t.Notes = append(t.Notes, notes...)
	switch {
	case len(inputs) > maxInputs:
		return nil, t.Errorf("the columns encode to %d inputs, more than the limit of %d; leave some out with Options.Ignore", len(inputs), maxInputs)
	case len(columns) == 0:
		return nil, t.Errorf("no column besides the target %s to learn from; if there are more, give the Format.Delimiter", phrase.Quote(g.Target.Name))
	case len(inputs) == 0:
		return nil, t.Errorf("no column is left to learn from. %s", strings.Join(notes, " "))
	}
	return inputs, nil
}

// mayBePixels reports whether the position of each column may matter to the model.
func mayBePixels(plans []plan) bool {
	numbers := 0
	for _, p := range plans {
		switch {
		case len(p.inputs) == 0:
		case len(p.inputs) == 1 && p.inputs[0].Kind == feature.Number:
			numbers++
		default:
			return false
		}
	}
	return numbers >= pixelColumns
}

func (p *plan) fit(t *table.Table, train []int, dateOrder notation.Order) error {
	forced := p.role != undecided
	numbers := numbering{Survey: p.Survey}
	if !forced || p.role == asNumber {
		numbers = readNumbers(p.Survey, forced)
		p.Survey = numbers.Survey
	}
	if !forced {
		p.role, p.detail = inferRole(t, p.Survey)
	}
	varies := true
	switch p.role {
	case asNumber:
		if err := t.RequireNumbers(p.Survey, "correct it, or name the column in Options.Categorical or Options.Ignore"); err != nil {
			return err
		}
		p.detail, p.remarks = numbers.describe()
		varies = p.fitValues(train, feature.Input{Style: numbers.style})
	case asBoolean:
		varies = p.fitValues(train, feature.Input{Kind: feature.Boolean})
	case asDate:
		varies = p.fitDate(train, dateOrder)
	case asCategory:
		varies = p.fitCategories(train, forced)
	}
	if !varies && !forced {
		p.role, p.detail = asConstant, ""
	}
	return nil
}
