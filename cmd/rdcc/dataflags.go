package main

import (
	"github.com/spf13/cobra"

	"github.com/rdcc/rdcc/models/data"
)

const dataUsage = "`PATH` of a table, arrays, a folder of images or a text, or - for standard input"

// sizingFlag adds --data to a command that can do without.
func sizingFlag(command *cobra.Command, path *string) {
	command.Flags().StringVar(path, "data", "", "`PATH` of data, as for train, that gives an untrained model its types and sizes")
}

func sourceName(path string) string {
	if path == "-" {
		return "standard input"
	}
	return path
}

// columnFlags adds the flags that overrule what is inferred about a table's columns.
func columnFlags(command *cobra.Command, options *data.Options) {
	tasks := []string{string(data.Classification), string(data.Regression)}
	choiceFlag(command, (*string)(&options.Task), "task", "", tasks, "the kind of target, if not to be inferred")
	flags := command.Flags()
	flags.StringSliceVar(&options.Categorical, "categorical", nil, "`COLUMNS` to read as categories, separated by commas")
	flags.StringSliceVar(&options.Numeric, "numeric", nil, "`COLUMNS` to read as numbers")
	flags.StringSliceVar(&options.Ignore, "ignore", nil, "`COLUMNS` to leave out")
}

// formatFlags adds the flags that settle how to read an ambiguous file.
func formatFlags(command *cobra.Command, format *data.Format) {
	add := func(value *string, name, usage string, suggestions ...string) {
		command.Flags().StringVar(value, name, "", usage)
		suggest(command, name, suggestions...)
	}
	add(&format.Delimiter, "delimiter", "`CHARACTER` between cells, or tab or space (default detected)", ",", ";", "|", "tab", "space")
	add(&format.Decimal, "decimal", "decimal `MARK`, a point or a comma (default detected)", ".", ",")
	add(&format.Header, "header", "`ROW` that names the columns, from 1, or none (default detected)", "1", "none")
	add(&format.Encoding, "encoding", "`NAME` of the character set (default detected)", "utf-8", "utf-16le", "utf-16be", "windows-1252", "shift_jis")
	add(&format.Sheet, "sheet", "a workbook's `SHEET`, by name or by number from 1")
	add(&format.DateOrder, "date-order", "`ORDER` of day, month and year in a date such as 01/02/21: dmy, mdy or ymd (default detected)", "dmy", "mdy", "ymd")
}
