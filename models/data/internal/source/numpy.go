package source

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/mapped"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
	"github.com/rdcc/rdcc/models/data/npy"
)

// An arrayGroup is named arrays: an .npz file, or a folder of .npy files.
type arrayGroup struct {
	names  []string
	wanted []string // the names of the model's inputs, if it has any
	open   func(name string) (*npy.Array, error)
	// opened, if not nil, receives the files that open maps.
	opened *mapped.Files
}

func readNPZ(o Options, file string, contents []byte) (*table.Table, error) {
	archive, err := npy.DecodeArchive(contents)
	if err != nil {
		return nil, err
	}
	g := arrayGroup{names: archive.Names(), wanted: o.Inputs, open: archive.Array}
	switch {
	case g.inputs(o.Part) != "" || len(o.Inputs) > 1:
		return g.read(o, file)
	case len(g.names) != 1:
		return nil, fmt.Errorf("want arrays named x and y, or x_train, y_train, x_test and y_test, as in numpy.savez(file, x=..., y=...); found [%s]", phrase.QuotedList(g.names))
	}
	a, err := archive.Array(g.names[0])
	if err != nil {
		return nil, err
	}
	return loneArray(o, file, a)
}

func arrayFolder(folder string, wanted []string) arrayGroup {
	opened := new(mapped.Files)
	g := arrayGroup{wanted: wanted, opened: opened, open: func(name string) (*npy.Array, error) {
		file, err := mapped.Open(filepath.Join(folder, name+".npy"))
		if err != nil {
			return nil, FileError(name+".npy", err)
		}
		a, err := npy.Decode(file.Bytes)
		if err != nil {
			file.Release()
			return nil, FileError(name+".npy", err)
		}
		*opened = append(*opened, file)
		return a, nil
	}}
	entries, _ := os.ReadDir(folder) // Whoever reads the folder next reports a failure.
	for _, entry := range entries {
		if name, ok := strings.CutSuffix(entry.Name(), ".npy"); ok {
			g.names = append(g.names, name)
		}
	}
	return g
}

// roles returns the names that the inputs go by. A model's only input is x, unless
// there is no such array but one of its own name.
func (g arrayGroup) roles() []string {
	has := func(role string) bool { return g.find(role, TrainPart) != "" || g.find(role, TestPart) != "" }
	if len(g.wanted) > 1 || len(g.wanted) == 1 && !has("x") && has(g.wanted[0]) && !isTarget(g.wanted[0]) {
		return g.wanted
	}
	return []string{"x"}
}

func isTarget(role string) bool { return strings.EqualFold(role, "y") }

// find returns the name of a part's array for an input or for "y", in any letter case, or "".
func (g arrayGroup) find(role string, p Part) string {
	spellings := []string{role + "_test", "test_" + role}
	if p == TrainPart {
		spellings = []string{role + "_train", "train_" + role, role}
	}
	for _, spelling := range spellings {
		if i := slices.IndexFunc(g.names, func(name string) bool { return strings.EqualFold(name, spelling) }); i >= 0 {
			return g.names[i]
		}
	}
	return ""
}

// choose returns the wanted part, or else the other one.
func (g arrayGroup) choose(want Part) Part {
	if g.find(g.roles()[0], want) == "" {
		return TrainPart + TestPart - want
	}
	return want
}

func (g arrayGroup) inputs(want Part) string { return g.find(g.roles()[0], g.choose(want)) }

func (g arrayGroup) hasBothParts() bool { return g.inputs(TrainPart) != g.inputs(TestPart) }

func (g arrayGroup) read(o Options, file string) (*table.Table, error) {
	part := g.choose(o.Part)
	t := &table.Table{File: file, Mapped: true}
	for _, role := range g.roles() {
		if err := g.addInput(t, role, part); err != nil {
			return nil, err
		}
	}
	if targets := g.find("y", part); targets != "" {
		y, err := g.open(targets)
		if err != nil {
			return nil, err
		}
		if err := setTargets(t, o, y); err != nil {
			return nil, fmt.Errorf("array %s: %w", phrase.Quote(targets), err)
		}
	}
	if g.opened != nil {
		t.Mappings = *g.opened
	}
	var known []string
	for _, role := range slices.Concat(g.roles(), []string{"y"}) {
		known = append(known, g.find(role, TrainPart), g.find(role, TestPart))
	}
	others := slices.DeleteFunc(slices.Clone(g.names), func(name string) bool { return slices.Contains(known, name) })
	if len(others) > 0 {
		t.Notef("Left out the arrays %s.", phrase.QuotedList(others))
	}
	return t, nil
}

// addInput gives the table the array for one of the model's inputs.
func (g arrayGroup) addInput(t *table.Table, role string, part Part) error {
	name := g.find(role, part)
	switch {
	case isTarget(role):
		return fmt.Errorf("the model has an input %s, but that array is the target: give the input another name", phrase.Quote(role))
	case name == "":
		return fmt.Errorf("there is no array for the input %s: the model takes %s, and the arrays are %s",
			phrase.Quote(role), phrase.QuotedList(g.wanted), phrase.QuotedList(g.names))
	}
	x, err := g.open(name)
	if err != nil {
		return err
	}
	if len(g.wanted) > 1 {
		err = appendInput(t, x, role)
	} else {
		err = setInputs(t, x)
	}
	if err != nil {
		return fmt.Errorf("array %s: %w", phrase.Quote(name), err)
	}
	if role != "x" && len(g.wanted) == 1 {
		t.Array.Name = role
	}
	return nil
}

func appendInput(t *table.Table, x *npy.Array, name string) error {
	a, err := examplesOf(x, name)
	switch {
	case err != nil:
		return err
	case t.Array == nil:
		t.Rows, t.Array = x.Shape[0], a
	case x.Shape[0] != t.Rows:
		return fmt.Errorf("has shape %v, but %s has %d examples, and the first axis of each input counts them", x.Shape, phrase.Quote(t.Array.Name), t.Rows)
	default:
		t.More = append(t.More, a)
	}
	return nil
}

// setTargets reads one value for each example, one-hot rows, or a label for each
// position. A trained model goes on reading the kind that it was trained on.
func setTargets(t *table.Table, o Options, y *npy.Array) error {
	if len(y.Shape) == 0 || y.Shape[0] != t.Rows || y.Len() == 0 {
		return fmt.Errorf("has shape %v, but there are %d examples", y.Shape, t.Rows)
	}
	c, width := o.newColumn("y"), y.Len()/t.Rows
	isTrained := o.Expected != nil
	isAlongLastAxis := width <= y.Shape[len(y.Shape)-1]
	switch {
	case isTrained && o.Expected.HasPositions, !isTrained && !isAlongLastAxis:
		t.Labels = y
		return nil
	case width == 1:
		t.Columns = []*table.Column{c}
		addElements(c, y, 0, 1)
		return nil
	}
	for row := range t.Rows {
		class := hotElement(y, row*width, width)
		if class < 0 && isTrained {
			return fmt.Errorf("has shape %v, and row %d is not one-hot; want one label or number for each example", y.Shape, row)
		} else if class < 0 {
			t.Labels = y
			return nil
		}
		c.AddNumber(float64(class))
	}
	t.Columns, t.Labelled = []*table.Column{c}, true
	t.Notef("The targets are one-hot, so each class is the position of its 1.")
	return nil
}

// hotElement returns the position of a lone 1 among zeros, or -1.
func hotElement(a *npy.Array, start, count int) int {
	hot := -1
	for i := range count {
		if value := a.Float(start + i); value == 1 && hot < 0 {
			hot = i
		} else if value != 0 {
			return -1
		}
	}
	return hot
}

// addElements fills a column with every step-th element from the first.
func addElements(c *table.Column, a *npy.Array, first, step int) {
	// Labels need all the digits of a long integer, so those go as text.
	isLong := a.Type.Size == 8 && a.Type.Kind != npy.Float && step == 1
	if !a.Type.IsText() && a.Type.Kind != npy.Bool && !isLong {
		c.View(a.Len()/step, func(row int) float64 { return a.Float(first + row*step) })
		return
	}
	for i := first; i < a.Len(); i += step {
		c.AddText(strings.ToValidUTF8(a.Text(i), "\ufffd"))
	}
}

func readNPY(o Options, file string, contents []byte) (*table.Table, error) {
	a, err := npy.Decode(contents)
	if err != nil {
		return nil, err
	}
	return loneArray(o, file, a)
}

// loneArray reads two axes as a table, and any other shape as inputs without targets.
func loneArray(o Options, file string, a *npy.Array) (*table.Table, error) {
	t := &table.Table{File: file, Mapped: true}
	if len(a.Shape) != 2 {
		return t, setInputs(t, a)
	}
	if a.Shape[0] == 0 {
		return nil, grid.ErrNoRows
	}
	if a.Shape[1] == 0 {
		return nil, errors.New("has no columns")
	}
	if a.Shape[1] > table.MaxColumns {
		return nil, fmt.Errorf("has %d columns; the limit is %d", a.Shape[1], table.MaxColumns)
	}
	t.Rows = a.Shape[0]
	for i := range a.Shape[1] {
		c := o.newColumn(fmt.Sprintf("column %d", i+1))
		addElements(c, a, i, a.Shape[1])
		t.Columns = append(t.Columns, c)
	}
	t.Conform = func(e table.Expected) error {
		if e.HasColumns {
			return nil
		}
		t.Columns = nil
		if err := setInputs(t, a); err != nil {
			return FileError(file, err)
		}
		return t.Conform(e)
	}
	return t, nil
}
