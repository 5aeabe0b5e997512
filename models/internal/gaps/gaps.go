// Package gaps lists how tables leave a value out, for rdcc's readers and for
// the code that it generates.
package gaps

// Spellings are in lower case.
var Spellings = []string{
	"", "?", "-", "--", "–", "—", ".", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "nat",
	"null", "(null)", `\n`, "none", "nil", "missing",
}

// Totals are the labels, in lower case, of a last row that is left out because it sums up the others.
var Totals = []string{"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal"}
