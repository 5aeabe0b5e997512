// Package gaps lists how tables leave a value out, and the other words that have
// a meaning in a cell, for rdcc's readers and for the code that it generates.
package gaps

// Spellings are in lower case.
var Spellings = []string{
	"", "?", "-", "--", "–", "—", ".", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "nan", "-nan", "nat",
	"null", "(null)", `\n`, "none", "nil", "missing",
}

// Errors are what spreadsheets write for a formula that failed, in lower case.
var Errors = []string{
	"#div/0!", "#value!", "#ref!", "#name?", "#num!", "#null!", "#spill!", "#calc!", "#field!", "#blocked!",
	"#connect!", "#busy!", "#unknown!", "#getting_data", "#error!", "#error", "err:502", "err:503", "err:504", "err:522",
	"#nv", "#wert!", "#bezug!", "#zahl!", "#valeur!", "#nom?", "#nombre!", "#n/d", "#¡div/0!", "#¡valor!", "#¡ref!",
	"#¿nombre?", "#¡num!", "#valor!", "#valore!", "#rif!", "#nome?", "#n/b", "#deel/0!", "#waarde!",
}

// Infinities are missing values in a column of numbers. They are in lower case.
var Infinities = []string{
	"inf", "+inf", "-inf", "−inf", "infinity", "+infinity", "-infinity", "−infinity", "∞", "+∞", "-∞", "−∞",
	"1.#inf", "-1.#inf", "1.#ind", "-1.#ind", "1.#qnan", "-1.#qnan",
}

// Truths and Falsehoods are the booleans, in lower case.
var (
	Truths     = []string{"true", "yes", "t", "y"}
	Falsehoods = []string{"false", "no", "f", "n"}
)

// Totals are the labels, in lower case, of a last row that is left out because it sums up the others.
var Totals = []string{"total", "totals", "grand total", "sum", "summe", "gesamt", "totale", "totaal"}
