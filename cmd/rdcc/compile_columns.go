package main

import (
	"fmt"
	"os"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/train"
)

// warnOfQuirks says what the generated program cannot read in the table that the run was trained on.
func (c *compilation) warnOfQuirks(out *console, run *train.Run) {
	plan, trained := run.Plan()
	if !c.options.Main || c.options.Raw || !trained || run.Encoding == nil || len(run.Encoding.Columns) == 0 {
		return
	}
	const plain = "UTF-8 CSV with commas, numbers like -1234.5 and dates like 2024-12-31"
	path, quirks, known := c.trainingQuirks(plan, run.Encoding)
	switch {
	case !known:
		out.progressf("The training data is not at hand, so it is not known whether the program can read it. It reads %s.", plain)
		for _, column := range run.Encoding.Columns {
			if column.Notation != "" {
				out.notes([]string{fmt.Sprintf("It cannot read the %s in column %q.", column.Notation, column.Name)})
			}
		}
	case len(quirks) > 0:
		out.progressf("Warning: the program cannot read %s, which the run was trained on. It reads %s, but:", path, plain)
		out.notes(quirks)
	}
}

func (c *compilation) trainingQuirks(plan train.Plan, e *data.Encoding) (path string, quirks []string, known bool) {
	if len(plan.Settings[modelSetting]) == 0 {
		return "", nil, false // It was trained from Go.
	}
	t, err := storedTraining(resolveSettings(plan, c.dir))
	if err != nil {
		return "", nil, false
	}
	if t.path == "" {
		return "", nil, true // The built-in digits are plain.
	}
	// A pipe has been read already, and would never end.
	info, err := os.Stat(t.path)
	if err != nil || !info.Mode().IsRegular() {
		return "", nil, false
	}
	quirks, err = e.Quirks(t.path, t.data.Format)
	return t.path, quirks, err == nil
}
