package data

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// Quirks says how a table departs from plain CSV, which is all that the programs of
// the package ship read. Plain CSV is UTF-8 with commas below one line of names. Its
// numbers have a decimal point and at most a $, a % or their unit, and its dates
// are digits. The result has a phrase for the file and one for each of the
// encoding's columns that departs from this, and is empty if nothing does.
func (e *Encoding) Quirks(path string, format ...Format) (quirks []string, err error) {
	if len(e.Columns) == 0 {
		return nil, nil
	}
	s, err := e.openInputs(path, cmp.Or(format...))
	if err != nil {
		return nil, err
	}
	defer s.Close()
	inputs := e.inputs()
	var ofFile []string
	var ofColumns map[string]string
	for valid := false; !valid; {
		ofColumns = map[string]string{}
		valid, err = s.Each(streamCells, func(t *table.Table) error {
			ofFile = t.Quirks
			return t.Mappings.Read(func() error { return feature.AddQuirks(ofColumns, t, inputs) })
		})
		if err != nil {
			return nil, err
		}
	}
	if len(ofFile) > 0 {
		quirks = append(quirks, "the file has "+strings.Join(ofFile, ", "))
	}
	return append(quirks, slices.Sorted(maps.Values(ofColumns))...), nil
}
