package infer

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// Task is a kind of prediction. The empty one is inferred.
type Task string

// The tasks.
const (
	Classification Task = "classification"
	Regression     Task = "regression"
)

// A Goal is what to learn from a table.
type Goal struct {
	Target  *table.Column // never an input; nil if there is none
	Classes []string      // nil unless the target holds classes
	Rows    []int         // those that have a target, if one is needed

	table     *table.Table
	style     notation.Style // of a quantity
	forced    map[*table.Column]role
	dateOrder notation.Order
}

// NoTarget is the goal of encoding every row's inputs.
func NoTarget(t *table.Table) *Goal { return &Goal{Rows: t.AllRows(), table: t} }

// labelNames mark a last column that is no measurement, and so is not reconstructed.
var labelNames = []string{"label", "class", "target", "digit"}

// Goal finds the target in t, and works out its kind.
func (o Options) Goal(t *table.Table) (g *Goal, err error) {
	g = NoTarget(t)
	g.dateOrder = o.DateOrder
	g.forced, err = o.forcedRoles(t)
	switch {
	case err != nil:
	case len(t.Columns) == 0 && o.Reconstruct:
		return g, nil
	case len(t.Columns) == 0:
		err = noLabels(t)
	case o.Target == "":
		g.Target = lastColumn(t)
	default:
		g.Target, err = t.Find(o.Target)
	}
	if err != nil {
		return nil, err
	}
	if !o.Reconstruct {
		return g, g.inferTask(o)
	}
	isLabel := g.Target.Survey(g.Rows).Numbers == 0 || slices.Contains(labelNames, strings.ToLower(g.Target.Name))
	if o.Target == "" && t.Array == nil && !isLabel {
		g.Target = nil
	} else {
		t.Notef("Left out %s, as a label that is not to be reconstructed.", phrase.Quote(g.Target.Name))
	}
	return g, nil
}

// lastColumn passes over a saved index, and the empty columns that trailing
// delimiters leave.
func lastColumn(t *table.Table) *table.Column {
	for _, c := range slices.Backward(t.Columns) {
		if !indexName.MatchString(c.Name) && (!c.Unnamed || c.Survey(t.AllRows()).Present() > 0) {
			return c
		}
	}
	return t.Columns[len(t.Columns)-1]
}

// askedTask combines the task and the target's role, if the options give either.
func (g *Goal) askedTask(o Options) (Task, error) {
	name := phrase.Quote(g.Target.Name)
	switch forced := g.forced[g.Target]; {
	case forced == asIgnored:
		return "", fmt.Errorf("column %s is the target, so Options.Ignore cannot name it; choose another Options.Target", name)
	case forced == asCategory && o.Task != Regression:
		return Classification, nil
	case forced == asNumber && o.Task != Classification:
		return Regression, nil
	case forced != undecided:
		return "", fmt.Errorf("Options.Task %s contradicts the role given to the target %s", o.Task, name)
	case o.Task == "" && g.table.Labelled:
		return Classification, nil
	}
	return o.Task, nil
}

func (g *Goal) inferTask(o Options) error {
	t := g.table
	asked, err := g.askedTask(o)
	if err != nil {
		return err
	}
	numbers := numbering{Survey: g.Target.Survey(g.Rows)}
	if asked != Classification {
		numbers = readNumbers(numbers.Survey, asked == Regression)
	}
	gapLike := gapLikeClasses(numbers.Survey, g.forced[g.Target] == asCategory)
	g.Rows, err = rowsWithTarget(t, numbers.Survey, gapLike)
	if err != nil {
		return err
	}
	s := numbers.Column.Survey(g.Rows)
	target := phrase.Quote(s.Name)
	if o.Target == "" && t.Array == nil {
		target += ", the last column"
	}
	if asked == Regression || asked == "" && (numbers.example != "" || isQuantity(t, s)) {
		numbers.Survey = s
		return g.takeQuantity(numbers, target)
	}
	g.Classes, err = listClasses(t, s, asked == Classification)
	if err != nil {
		return err
	}
	if asked == "" && s.Texts() == 0 && len(g.Classes) > 2 {
		t.Notef("The target is %s: classification, with a class for each of its %d whole numbers; Options.Task regression makes it a quantity.", target, len(g.Classes))
	} else {
		t.Notef("The target is %s: classification into %s.", target, phrase.QuotedList(g.Classes))
	}
	if len(gapLike) > 0 {
		t.Notef("In the target, %s counts as a class, not as a missing value; empty the cells to skip those rows.", phrase.QuotedList(gapLike))
	}
	return nil
}

func (g *Goal) takeQuantity(n numbering, target string) error {
	t := g.table
	if err := t.RequireNumbers(n.Survey, "correct it, or give Options.Task classification if the target holds classes"); err != nil {
		return err
	}
	if n.Low == n.High {
		return constantTarget(t, n.Column, n.Label(g.Rows[0]))
	}
	g.style = n.style
	t.Notef("The target is %s: regression, on values from %s to %s.", target, n.Spell(n.Low), n.Spell(n.High))
	if n.example != "" {
		var remarks phrase.Remarks
		_, said := n.describe()
		remarks.Add(n.Name, said...)
		t.Notes = append(t.Notes, remarks.Notes()...)
	}
	return nil
}

func constantTarget(t *table.Table, c *table.Column, value string) error {
	return t.Errorf("column %s is always %s, so there is nothing to learn", phrase.Quote(c.Name), phrase.Quote(value))
}

// Quantity fits the scale of a target without classes to the training rows.
func (g *Goal) Quantity(train []int) feature.Input {
	target, _ := standardise(g.Target.AsNumbers(g.style).Survey(g.Rows), train, feature.Input{Style: g.style})
	return target
}

// KnownGoal finds in t the target that a model was trained on.
func KnownGoal(t *table.Table, target feature.Input, classes []string, inputs []feature.Input) (*Goal, error) {
	s, c, err := findTarget(t, target, classes, inputs)
	if err != nil {
		return nil, err
	}
	rows, err := rowsWithTarget(t, s, classes)
	return &Goal{Target: c, Classes: classes, Rows: rows, table: t}, err
}

// HasTargets reports whether [KnownGoal] would find a column with any value.
func HasTargets(t *table.Table, target feature.Input, classes []string, inputs []feature.Input) bool {
	s, _, err := findTarget(t, target, classes, inputs)
	return err == nil && (s.Present() > 0 || s.Count(func(w table.Word) bool { return slices.Contains(classes, w.Text) }) > 0)
}

// findTarget returns the table's column, and a survey of it as the target reads it.
func findTarget(t *table.Table, target feature.Input, classes []string, inputs []feature.Input) (s *table.Survey, c *table.Column, err error) {
	switch {
	case len(t.Columns) == 0:
		err = noLabels(t)
	case t.Array != nil:
		c = t.Columns[0]
	default:
		c, err = t.Find(target.Name)
	}
	if err != nil {
		return nil, nil, err
	}
	// The name may have matched an input that differs from it only in case.
	if slices.ContainsFunc(inputs, func(in feature.Input) bool { return in.Name == c.Name }) {
		return nil, nil, t.Errorf("no column %s", phrase.Quote(target.Name))
	}
	if classes == nil {
		return c.AsNumbers(target.Style).Survey(t.AllRows()), c, nil
	}
	return c.Survey(t.AllRows()), c, nil
}

func noLabels(t *table.Table) error {
	return t.Errorf("the inputs come with no file of labels: no IDX labels, array y or folders by class")
}

// rowsWithTarget skips the rows whose target is missing, unless it names a class.
func rowsWithTarget(t *table.Table, s *table.Survey, classes []string) ([]int, error) {
	if s.Gaps == 0 {
		return s.Rows, nil
	}
	isGap := func(w table.Word) bool { return w.Missing && !slices.Contains(classes, w.Text) }
	gaps := table.MapWords(s.Column, isGap)
	var kept []int
	var skipped []string
	for _, row := range s.Rows {
		cell := s.Cell(row)
		if table.IsWord(cell) && gaps[table.WordOf(cell)] {
			skipped = append(skipped, strconv.Itoa(t.Position(row)))
		} else {
			kept = append(kept, row)
		}
	}
	if len(kept) == 0 {
		return nil, t.Errorf("the target %s is missing in every row", phrase.Quote(s.Name))
	}
	if len(skipped) > 0 {
		t.Notef("Skipped %s without a target %s: row %s.", phrase.Count(len(skipped), "row"), phrase.Quote(s.Name), phrase.List(skipped))
	}
	written := s.Spellings(func(w table.Word) bool { return w.Text != "" && isGap(w) })
	if len(written) > 0 {
		t.Notef("In the target, %s counts as missing; to train on it as a class, name the target in Options.Categorical.", phrase.QuotedList(written))
	}
	return kept, nil
}
