package data

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A task is what to learn from a table.
type task struct {
	target      *column  // never an input; nil if there is none
	classes     []string // nil unless the target holds classes
	reconstruct bool
	rows        []int // those that have a target, if one is needed
	forced      map[*column]role
}

// labelNames mark a last column that is no measurement, and so is not reconstructed.
var labelNames = []string{"label", "class", "target", "digit"}

// task finds the target in t, and works out its kind unless there is an encoding.
func (o Options) task(t *table) (goal task, err error) {
	if o.Encoding != nil {
		return o.Encoding.task(t)
	}
	goal = task{reconstruct: o.Reconstruct, rows: t.allRows()}
	if goal.forced, err = o.forcedRoles(t); err != nil {
		return goal, err
	}
	switch {
	case len(t.columns) == 0 && o.Reconstruct:
		return goal, nil
	case len(t.columns) == 0:
		return goal, t.noLabels()
	case o.Target == "":
		goal.target = t.lastColumn()
	default:
		if goal.target, err = t.find(o.Target); err != nil {
			return goal, err
		}
	}
	s := surveyOf(goal.target, goal.rows)
	if !o.Reconstruct {
		return goal, goal.infer(t, s, o)
	}
	if o.Target == "" && t.array == nil && s.numbers > 0 && !slices.Contains(labelNames, strings.ToLower(s.name)) {
		goal.target = nil
	} else {
		t.notef("Left out %s, as a label that is not to be reconstructed.", quote(s.name))
	}
	return goal, nil
}

func (k *task) infer(t *table, s *survey, o Options) (err error) {
	asked, forced := o.Task, k.forced[k.target]
	switch {
	case forced == asIgnored:
		return fmt.Errorf("column %s is the target, so --ignore cannot name it; choose another --target", quote(s.name))
	case forced == asCategory && asked != Regression:
		asked = Classification
	case forced == asNumber && asked != Classification:
		asked = Regression
	case forced != undecided:
		return fmt.Errorf("--task %s contradicts the role given to the target %s", asked, quote(s.name))
	}
	gapLike := gapLikeClasses(s, forced == asCategory)
	if k.rows, err = t.rowsWithTarget(s, gapLike); err != nil {
		return err
	}
	if k.classes, err = inferClasses(t, surveyOf(k.target, k.rows), asked); err != nil {
		return err
	}

	target := quote(s.name)
	if o.Target == "" && t.array == nil {
		target += ", the last column"
	}
	switch {
	case k.classes == nil && s.low == s.high:
		return fmt.Errorf("%s: column %s is always %s, so there is nothing to learn", t.file, quote(s.name), quote(s.label(k.rows[0])))
	case k.classes == nil:
		t.notef("The target is %s: regression, on values from %s to %s.", target, s.spell(s.low), s.spell(s.high))
	case asked == "" && !t.labelled && s.texts() == 0 && len(k.classes) > 2:
		t.notef("The target is %s: classification, with a class for each of its %d whole numbers; --task regression makes it a quantity.", target, len(k.classes))
	default:
		t.notef("The target is %s: classification into %s.", target, listed(quoteAll(k.classes)))
	}
	if len(gapLike) > 0 {
		t.notef("In the target, %s counts as a class, not as a missing value; empty the cells to skip those rows.", listed(quoteAll(gapLike)))
	}
	return nil
}

// task finds the encoding's own target in t.
func (e *Encoding) task(t *table) (goal task, err error) {
	goal = task{classes: e.Classes, reconstruct: e.Reconstruct, rows: t.allRows()}
	if e.Reconstruct {
		return goal, nil
	}
	if goal.target, err = e.findTarget(t); err == nil {
		goal.rows, err = t.rowsWithTarget(surveyOf(goal.target, goal.rows), e.Classes)
	}
	return goal, err
}

func (e *Encoding) findTarget(t *table) (*column, error) {
	switch {
	case len(t.columns) == 0:
		return nil, t.noLabels()
	case t.array != nil:
		return t.columns[0], nil
	}
	target, err := t.find(e.Target.Name)
	if err == nil && slices.ContainsFunc(e.Columns, func(c Column) bool { return c.Name == target.name }) {
		return nil, fmt.Errorf("%s: no column %s", t.file, quote(e.Target.Name))
	}
	return target, err
}

func (t *table) noLabels() error {
	return fmt.Errorf("%s: the inputs come with no file of labels: no IDX labels, array y or folders by class", t.file)
}

// rowsWithTarget skips the rows whose target is missing, unless it names a class.
func (t *table) rowsWithTarget(s *survey, classes []string) ([]int, error) {
	if s.gaps == 0 {
		return s.rows, nil
	}
	known := indexClasses(classes)
	isGap := func(text string) bool {
		_, class := known[text]
		return spellsMissing(text) && !class
	}
	var kept []int
	var skipped []string
	for _, row := range s.rows {
		if cell := s.cell(row); isWord(cell) && isGap(s.spell(cell)) {
			skipped = append(skipped, strconv.Itoa(t.position(row)))
		} else {
			kept = append(kept, row)
		}
	}
	if len(kept) == 0 {
		return nil, fmt.Errorf("%s: the target %s is missing in every row", t.file, quote(s.name))
	}
	if len(skipped) > 0 {
		t.notef("Skipped %s without a target %s: row %s.", counted(len(skipped), "row"), quote(s.name), listed(skipped))
	}
	if written := s.spellings(func(w word) bool { return w.text != "" && isGap(w.text) }); len(written) > 0 {
		t.notef("In the target, %s counts as missing; to train on it as a class, name the target in --categorical.", listed(quoteAll(written)))
	}
	return kept, nil
}

// strata groups the rows by class. Without classes they form one group.
func (k task) strata() [][]int {
	if k.classes == nil {
		return [][]int{slices.Clone(k.rows)}
	}
	find, groups := newLexicon(k.classes).finder(k.target), make([][]int, len(k.classes))
	for _, row := range k.rows {
		class := max(0, find(k.target.cell(row))) // Encoding reports an unknown class.
		groups[class] = append(groups[class], row)
	}
	return groups
}
