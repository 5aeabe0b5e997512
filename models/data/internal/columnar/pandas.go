package columnar

import (
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
)

// A frame is what pandas records about a table, under the metadata key "pandas".
type frame struct {
	// Index has, for each level, the name of a column or else a [rangeIndex].
	Index   []json.RawMessage `json:"index_columns"`
	Columns []struct {
		Name      string `json:"field_name"`
		NumPyType string `json:"numpy_type"`
	} `json:"columns"`
}

// A rangeIndex is evenly spaced integers, which pandas describes and does not store.
type rangeIndex struct {
	Name              any
	Start, Stop, Step int64
}

func parseFrame(metadata string) frame {
	var f frame
	_ = json.Unmarshal([]byte(metadata), &f) // Without it, all columns are ordinary.
	return f
}

// addRangeIndex makes a column of a range index that has a name, for the table's part of the file's rows.
func (f frame) addRangeIndex(names []string, rows int, t Table, o Options) {
	var index rangeIndex
	if o.Legacy || len(f.Index) != 1 || json.Unmarshal(f.Index[0], &index) != nil || index.Name == nil {
		return
	}
	// A tool that drops rows may pass the description on unchanged, and it then says nothing.
	name := fmt.Sprint(index.Name)
	if index.length() != int64(rows) || slices.Contains(names, name) {
		return
	}
	c := o.Add(name)
	for row := range t.Rows {
		addSigned(c, index.Start+int64(t.FirstRow+row)*index.Step)
	}
}

func (r rangeIndex) length() int64 {
	switch {
	case r.Step > 0:
		return (r.Stop - r.Start + r.Step - 1) / r.Step
	case r.Step < 0:
		return (r.Stop - r.Start + r.Step + 1) / r.Step
	}
	return 0
}

var unnamedIndex = regexp.MustCompile(`^__index_level_\d+__$`)

// order returns the positions of the columns to read. pandas stores its index
// last, where it would pass for the target. A named one moves to the front, as
// in pandas' own CSV files, and an unnamed one is left out.
func (t *Table) order(names []string, f frame) []int {
	isIndex := map[string]bool{}
	for _, level := range f.Index {
		var name string
		if json.Unmarshal(level, &name) == nil {
			isIndex[name] = true
		}
	}
	var front, rest []int
	for i, name := range names {
		switch {
		case unnamedIndex.MatchString(name):
			t.Index = append(t.Index, name)
		case isIndex[name]:
			front = append(front, i)
		default:
			rest = append(rest, i)
		}
	}
	return slices.Concat(front, rest)
}
