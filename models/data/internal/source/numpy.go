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
	names []string
	open  func(name string) (*npy.Array, error)
	// opened, if not nil, receives the files that open maps.
	opened *mapped.Files
}

func readNPZ(o Options, file string, contents []byte) (*table.Table, error) {
	archive, err := npy.DecodeArchive(contents)
	if err != nil {
		return nil, err
	}
	g := arrayGroup{names: archive.Names(), open: archive.Array}
	switch {
	case g.inputs(o.Part) != "":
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

func arrayFolder(folder string) arrayGroup {
	opened := new(mapped.Files)
	g := arrayGroup{opened: opened, open: func(name string) (*npy.Array, error) {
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

// find returns the name of a part's "x" or "y", in any letter case, or "".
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
	if g.find("x", want) == "" {
		return TrainPart + TestPart - want
	}
	return want
}

func (g arrayGroup) inputs(want Part) string { return g.find("x", g.choose(want)) }

func (g arrayGroup) hasBothParts() bool { return g.inputs(TrainPart) != g.inputs(TestPart) }

func (g arrayGroup) read(o Options, file string) (*table.Table, error) {
	inputs, targets := g.inputs(o.Part), g.find("y", g.choose(o.Part))
	x, err := g.open(inputs)
	if err != nil {
		return nil, err
	}
	t := &table.Table{File: file, Mapped: true}
	if err := setInputs(t, x); err != nil {
		return nil, fmt.Errorf("array %s: %w", phrase.Quote(inputs), err)
	}
	if targets != "" {
		y, err := g.open(targets)
		if err != nil {
			return nil, err
		}
		if err := setTargets(t, o.newColumn("y"), y); err != nil {
			return nil, fmt.Errorf("array %s: %w", phrase.Quote(targets), err)
		}
	}
	if g.opened != nil {
		t.Mappings = *g.opened
	}
	known := []string{g.find("x", TrainPart), g.find("y", TrainPart), g.find("x", TestPart), g.find("y", TestPart)}
	others := slices.DeleteFunc(slices.Clone(g.names), func(name string) bool { return slices.Contains(known, name) })
	if len(others) > 0 {
		t.Notef("Left out the arrays %s.", phrase.QuotedList(others))
	}
	return t, nil
}

func setTargets(t *table.Table, c *table.Column, y *npy.Array) error {
	if len(y.Shape) == 0 || y.Shape[0] != t.Rows {
		return fmt.Errorf("has shape %v, but there are %d examples", y.Shape, t.Rows)
	}
	t.Columns = []*table.Column{c}
	if y.Len() == t.Rows {
		addElements(c, y, 0, 1)
		return nil
	}
	width := y.Len() / t.Rows
	for row := range t.Rows {
		class := hotElement(y, row*width, width)
		if class < 0 {
			return fmt.Errorf("has shape %v, and row %d is not one-hot; want one label or number for each example", y.Shape, row)
		}
		c.AddNumber(float64(class))
	}
	t.Labelled = true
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
