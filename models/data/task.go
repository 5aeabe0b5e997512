package data

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"
)

// A task is what to learn from a table.
type task struct {
	target      *column  // never an input; nil if there is none
	classes     []string // nil unless the target holds classes
	reconstruct bool
}

// labelNames mark a last column that is no measurement, and so is not reconstructed.
var labelNames = []string{"label", "class", "target", "digit"}

func (o Options) task(t *table) (task, error) {
	switch e := o.Encoding; {
	case e == nil && o.Reconstruct:
		return reconstruction(t, o.Target)
	case e != nil && e.Reconstruct:
		return task{reconstruct: true}, nil
	case len(t.columns) == 0:
		return task{}, fmt.Errorf("%s: the folder has no IDX labels such as train-labels-idx1-ubyte.gz", filepath.Dir(t.file))
	case e != nil:
		target, err := t.target(e.Target.Name)
		return task{target: target, classes: e.Classes}, err
	}
	target, err := t.target(o.Target)
	if err != nil {
		return task{}, err
	}
	classes, err := inferClasses(t, target)
	return task{target: target, classes: classes}, err
}

// reconstruction leaves out the named column, or else a last one of labels.
func reconstruction(t *table, name string) (task, error) {
	if len(t.columns) == 0 {
		return task{reconstruct: true}, nil
	}
	label, err := t.target(name)
	if err != nil {
		return task{}, err
	}
	hasNumbers := slices.ContainsFunc(t.allRows(), label.isNumber)
	if name == "" && hasNumbers && !slices.Contains(labelNames, strings.ToLower(label.name)) {
		label = nil
	}
	return task{target: label, reconstruct: true}, nil
}

// strata groups the rows by class. Without classes they form one group.
func (k task) strata(t *table) [][]int {
	if k.classes == nil {
		return [][]int{t.allRows()}
	}
	return strata(k.target, k.classes)
}
