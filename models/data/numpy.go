package data

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/mapped"
	"github.com/rdcc/rdcc/models/data/npy"
)

// An arrayGroup is named arrays: an .npz file, or a folder of .npy files.
type arrayGroup struct {
	names []string
	open  func(name string) (*npy.Array, error)
}

func readNPZ(file string, contents []byte, want part) (*table, error) {
	archive, err := npy.DecodeArchive(contents)
	if err != nil {
		return nil, err
	}
	g := arrayGroup{archive.Names(), archive.Array}
	switch {
	case g.inputs(want) != "":
		return g.read(file, want)
	case len(g.names) != 1:
		return nil, fmt.Errorf("want arrays named x and y, or x_train, y_train, x_test and y_test, as in numpy.savez(file, x=..., y=...); found [%s]", someOf(g.names))
	}
	a, err := archive.Array(g.names[0])
	if err != nil {
		return nil, err
	}
	return loneArray(file, a)
}

func arrayFolder(folder string) arrayGroup {
	g := arrayGroup{open: func(name string) (*npy.Array, error) {
		file, err := mapped.Open(filepath.Join(folder, name+".npy"))
		if err != nil {
			return nil, fileError(name+".npy", err)
		}
		a, err := npy.Decode(file.Bytes)
		if err != nil {
			file.Release()
			return nil, fileError(name+".npy", err)
		}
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
func (g arrayGroup) find(role string, p part) string {
	spellings := []string{role + "_test", "test_" + role}
	if p == trainPart {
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
func (g arrayGroup) choose(want part) part {
	if g.find("x", want) == "" {
		return trainPart + testPart - want
	}
	return want
}

func (g arrayGroup) inputs(want part) string { return g.find("x", g.choose(want)) }

func (g arrayGroup) hasBothParts() bool { return g.inputs(trainPart) != g.inputs(testPart) }

func (g arrayGroup) read(file string, want part) (*table, error) {
	inputs, targets := g.inputs(want), g.find("y", g.choose(want))
	x, err := g.open(inputs)
	if err != nil {
		return nil, err
	}
	t := &table{file: file, mapped: true}
	if err := t.setInputs(x); err != nil {
		return nil, fmt.Errorf("array %s: %w", quote(inputs), err)
	}
	if targets != "" {
		y, err := g.open(targets)
		if err != nil {
			return nil, err
		}
		if err := t.setTargets(y); err != nil {
			return nil, fmt.Errorf("array %s: %w", quote(targets), err)
		}
	}
	known := []string{g.find("x", trainPart), g.find("y", trainPart), g.find("x", testPart), g.find("y", testPart)}
	if others := slices.DeleteFunc(slices.Clone(g.names), func(name string) bool { return slices.Contains(known, name) }); len(others) > 0 {
		t.notef("Left out the arrays %s.", someOf(others))
	}
	return t, nil
}

func (t *table) setTargets(y *npy.Array) error {
	if len(y.Shape) == 0 || y.Shape[0] != t.rows {
		return fmt.Errorf("has shape %v, but there are %d examples", y.Shape, t.rows)
	}
	c := &column{name: "y"}
	t.columns = []*column{c}
	if y.Len() == t.rows {
		addElements(c, y, 0, 1)
		return nil
	}
	width := y.Len() / t.rows
	for row := range t.rows {
		class := hotElement(y, row*width, width)
		if class < 0 {
			return fmt.Errorf("has shape %v, and row %d is not one-hot; want one label or number for each example", y.Shape, row)
		}
		c.addNumber(float64(class))
	}
	t.labelled = true
	t.notef("The targets are one-hot, so each class is the position of its 1.")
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
func addElements(c *column, a *npy.Array, first, step int) {
	// Labels need all the digits of a long integer, so those go as text.
	isLong := a.Type.Size == 8 && a.Type.Kind != npy.Float && step == 1
	if !a.Type.IsText() && a.Type.Kind != npy.Bool && !isLong {
		c.view(a.Len()/step, func(row int) float64 { return a.Float(first + row*step) })
		return
	}
	for i := first; i < a.Len(); i += step {
		c.add(strings.ToValidUTF8(a.Text(i), "\ufffd"))
	}
}

func readNPY(file string, contents []byte, _ part) (*table, error) {
	a, err := npy.Decode(contents)
	if err != nil {
		return nil, err
	}
	return loneArray(file, a)
}

// loneArray reads two axes as a table, and any other shape as inputs without targets.
func loneArray(file string, a *npy.Array) (*table, error) {
	t := &table{file: file, mapped: true}
	if len(a.Shape) != 2 {
		return t, t.setInputs(a)
	}
	if a.Shape[0] == 0 {
		return nil, ErrNoRows
	}
	if a.Shape[1] == 0 {
		return nil, errors.New("has no columns")
	}
	if a.Shape[1] > maxTableColumns {
		return nil, fmt.Errorf("has %d columns; the limit is %d", a.Shape[1], maxTableColumns)
	}
	t.rows = a.Shape[0]
	for i := range a.Shape[1] {
		c := &column{name: fmt.Sprintf("column %d", i+1)}
		addElements(c, a, i, a.Shape[1])
		t.columns = append(t.columns, c)
	}
	t.conform = func(e *Encoding) error {
		if len(e.Columns) > 0 {
			return nil
		}
		t.columns = nil
		if err := t.setInputs(a); err != nil {
			return fileError(file, err)
		}
		return t.conform(e)
	}
	return t, nil
}
