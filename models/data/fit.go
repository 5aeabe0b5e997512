package data

import (
	"fmt"
	"slices"
	"strings"
)

// gridColumns is how many columns, all numbers, may be the pixels of an image.
const gridColumns = 16

// A plan is what becomes of one column.
type plan struct {
	*survey
	role    role
	inputs  []Column
	detail  string
	remarks []remark
}

// fit learns an encoding from the training rows, which are among goal.rows.
func fit(t *table, train []int, goal task) (*Encoding, error) {
	e := &Encoding{Target: Column{Scale: 1}, Classes: goal.classes, Reconstruct: goal.reconstruct}
	if goal.target != nil {
		e.Target.Name = goal.target.name
	}
	if goal.classes == nil && !goal.reconstruct {
		e.Target, _ = fitNumbers(surveyOf(goal.target, goal.rows), train, Column{})
	}
	if t.array != nil {
		e.Shape = t.array.shape
		return e, nil
	}

	columns := slices.DeleteFunc(slices.Clone(t.columns), func(c *column) bool { return c == goal.target })
	plans := make([]plan, len(columns))
	err := forEach(len(columns), func(i int) error {
		p := &plans[i]
		p.survey, p.role = surveyOf(columns[i], goal.rows), goal.forced[columns[i]]
		return p.fit(t, train)
	})
	if err != nil {
		return nil, err
	}
	t.surveys = map[*column]*survey{}
	grid := isGrid(plans)
	var said remarks
	for _, p := range plans {
		t.surveys[p.column] = p.survey
		switch {
		case grid && p.role == asConstant:
			said.add(p.name, remark{sentence: "Constant in the training rows, but kept in place in case they are pixels: %s."})
		case p.role >= asIgnored:
			said.add(p.name, remark{sentence: roleSentences[p.role]})
			continue
		default:
			said.add(p.name, append([]remark{{roleSentences[p.role], p.detail}}, p.remarks...)...)
		}
		e.Columns = append(e.Columns, p.inputs...)
	}
	said.noteIn(t)
	e.Shape = []int{len(e.Columns)}
	return e, e.checkWidth(t, &said)
}

func (e *Encoding) checkWidth(t *table, said *remarks) error {
	switch width := len(e.Columns); {
	case width > maxInputs:
		return fmt.Errorf("%s: the columns encode to %d inputs, more than the limit of %d; leave some out with --ignore", t.file, width, maxInputs)
	case width > 0:
		return nil
	case len(said.sentences) == 0:
		return fmt.Errorf("%s: no column besides the target %s to learn from; if there are more, give the --delimiter", t.file, quote(e.Target.Name))
	}
	reasons := t.notes[len(t.notes)-len(said.sentences):]
	return fmt.Errorf("%s: no column is left to learn from. %s", t.file, strings.Join(reasons, " "))
}

// isGrid reports whether the position of each column may matter to the model.
func isGrid(plans []plan) bool {
	numbers := 0
	for _, p := range plans {
		switch {
		case p.role > asConstant || len(p.inputs) == 0:
		case len(p.inputs) == 1 && p.inputs[0].Kind == Number:
			numbers++
		default:
			return false
		}
	}
	return numbers >= gridColumns
}

func (p *plan) fit(t *table, train []int) (err error) {
	forced := p.role != undecided
	if !forced {
		p.role = t.inferRole(p.survey)
	}
	unit, varies := p.readUnit(forced), true
	switch p.role {
	case asNumber:
		if err = t.requireNumbers(p.survey, "correct it, or name the column in --categorical or --ignore"); err == nil {
			varies = p.fitMeasure(train, Column{Unit: unit})
		}
	case asBoolean:
		varies = p.fitMeasure(train, Column{Kind: Boolean})
	case asDate:
		varies = p.fitDate(train)
	case asCategory:
		varies = p.fitCategories(train, forced)
	}
	if !varies && !forced {
		p.role = asConstant
	}
	return err
}
