package glue

import (
	"fmt"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/models/data"
	"github.com/rdcc/rdcc/models/report"
	"github.com/rdcc/rdcc/rdc"
)

// Kind says how a cell's text becomes a number.
type Kind string

// The kinds.
const (
	Number       Kind = "number"
	Boolean      Kind = "boolean"
	Date         Kind = "date"
	DayFirstDate Kind = "date_day_first"
	Category     Kind = "category"
)

// Column is one of a table's.
type Column struct {
	Name       string   `json:"name"`
	Kind       Kind     `json:"kind"`
	Unit       string   `json:"unit,omitempty"` // may follow a number
	Categories []string `json:"categories,omitempty"`
	// FirstYear begins the hundred years that two digits stand for. It is 0 if dates
	// must begin with four digits, since training fixed no order that ends in the year.
	FirstYear int `json:"-"`
}

// Model is what the templates know of the compiled functions.
type Model struct {
	Name     string // already checked to be an identifier
	Main     bool
	Encoding *data.Encoding // nil if inputs and outputs are the network's own
	Columns  []Column
	X        rdc.Type   // for a batch of one
	Answers  []rdc.Port // likewise
	Trainer  *Trainer   // nil if the model only predicts
}

// Trainer is the function Step or Grad.
type Trainer struct {
	Name  string
	Batch int
	Y     *rdc.Type // for the batch; nil if it takes none
	Loss  rdc.Type
}

// Targets is how many numbers of y each row has.
func (t *Trainer) Targets() int {
	if t.Y == nil {
		return 0
	}
	return t.Y.Size() / t.Batch
}

// Text reports whether the inputs are characters.
func (m Model) Text() bool { return m.Encoding != nil && m.Encoding.Text }

// Pixels reports whether the inputs are arrays, which a file may hold as bytes.
func (m Model) Pixels() bool { return m.Encoding != nil && m.Columns == nil && m.X.DType.IsFloat() }

// ErrorsAreGaps reports whether a spreadsheet's error value is a gap among categories too.
func (m Model) ErrorsAreGaps() bool { return m.Encoding.Version > 0 }

// Classes is nil unless the outputs have names.
func (m Model) Classes() []string {
	if m.Encoding == nil {
		return nil
	}
	return m.Encoding.Classes
}

// Classifies reports whether each row has one class.
func (m Model) Classifies() bool { return m.Classes() != nil && !m.Text() }

// Header is the first line that the program prints, as rdcc predict has it. It
// comes in pieces, since C limits the length of a literal.
func (m Model) Header() (pieces []string) {
	const longest = 100
	for piece := range slices.Chunk([]byte(strings.Join(m.titles(), ",")+"\n"), longest) {
		pieces = append(pieces, string(piece))
	}
	return pieces
}

// Width is the number of columns that the program prints.
func (m Model) Width() int { return len(m.titles()) }

func (m Model) titles() []string {
	titles := []string{"prediction"}
	switch last := m.Answers[len(m.Answers)-1]; {
	case m.Classifies():
		titles = append(titles, "probability")
	case m.Encoding == nil:
		titles = numbered("y", last.Type.Size())
	case m.Encoding.Reconstruct && m.Columns == nil:
		titles = append(titles, numbered("pixel", last.Type.Size())...)
	case m.Encoding.Reconstruct:
		for _, c := range m.Encoding.Columns {
			titles = append(titles, report.Cell(c.Title()))
		}
	}
	return titles
}

func numbered(prefix string, count int) (names []string) {
	for i := range count {
		names = append(names, fmt.Sprint(prefix, i))
	}
	return names
}

// Help says how to feed the program.
func (m Model) Help() []string {
	lines := []string{"Reads rows on standard input, and prints CSV with a prediction for each."}
	training := "Its rows end with their targets."
	switch {
	case m.Text():
		lines, training = []string{"Reads a prompt on standard input, and prints a continuation."}, "It is text."
	case m.Columns != nil:
		lines, training = append(lines, "The input is UTF-8 CSV with commas, whose first line names these columns in any order:"), "It also has the column "+printable(m.Encoding.Target.Name)+"."
		for _, c := range m.Columns {
			lines = append(lines, fmt.Sprintf("  %s (%s)", printable(c.Name), c.Kind))
		}
	default:
		lines = append(lines, fmt.Sprintf("A row is a line of %d numbers with commas between them. There is no header.", m.X.Size()))
	}
	lines = append(lines, "", "  -help        print this")
	if m.Text() {
		lines = append(lines, "  -length N    characters to write (default 500)", "  -seed N      seed of the random choices")
	}
	if m.Pixels() {
		lines = append(lines, "  -bytes       the numbers are pixels from 0 to 255")
	}
	if t := m.Trainer; t != nil {
		if t.Y == nil {
			training = "It is like the input."
		}
		lines = append(lines, fmt.Sprintf("  -train FILE  first call %s on each %d rows of FILE, and print the loss on standard error.", t.Name, t.Batch), "               "+training)
	}
	return lines
}

// printable spells out what a terminal would obey.
func printable(text string) string {
	quoted := fmt.Sprintf("%q", text)
	return quoted[1 : len(quoted)-1]
}
