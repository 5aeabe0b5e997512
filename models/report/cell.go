package report

import (
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

var (
	formula     = regexp.MustCompile(`^(?:[\t\n]|[\s\p{Z}\p{Cf}]*[-+=@－＋＝＠])`)
	plainNumber = regexp.MustCompile(`^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?$`)
)

// Cell makes a CSV cell that neither a spreadsheet nor a terminal will obey.
// Text that would be a formula gets an apostrophe in front, but a number such as
// -1.5 stays one. Control codes other than tab and line feed are spelt out, as
// \x1b. Unlike encoding/csv it also quotes semicolons and tabs, at which some
// spreadsheets would start a new cell.
func Cell(text string) string {
	var spelt strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) && r != '\t' && r != '\n' {
			fmt.Fprintf(&spelt, `\x%02x`, r)
		} else {
			spelt.WriteRune(r)
		}
	}
	text = spelt.String()
	if formula.MatchString(text) && !plainNumber.MatchString(text) {
		text = "'" + text
	}
	if text == "" || strings.ContainsAny(text, "\",;\t\n") {
		return `"` + strings.ReplaceAll(text, `"`, `""`) + `"`
	}
	return text
}
