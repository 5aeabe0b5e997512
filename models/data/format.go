package data

import (
	"cmp"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rdcc/rdcc/models/data/internal/grid"
	"github.com/rdcc/rdcc/models/data/internal/notation"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/table"
)

// Format settles what a table's file leaves open. An empty field is worked out
// from the file.
type Format struct {
	// Delimiter separates cells: one ASCII character, or "tab" or "space".
	Delimiter string `json:"delimiter,omitempty"`
	// Decimal is the decimal mark, "." or ",".
	Decimal string `json:"decimal,omitempty"`
	// Header is the number of the row that names the columns, counting from 1,
	// or "none". Rows above it are skipped.
	Header string `json:"header,omitempty"`
	// Encoding names the character set, such as "utf-16le" or "shift_jis".
	Encoding string `json:"encoding,omitempty"`
	// Sheet is a workbook's sheet, by name or by number from 1.
	Sheet string `json:"sheet,omitempty"`
	// DateOrder is the order of the numbers in a date such as 01/02/21: "dmy", "mdy"
	// or "ymd". A year of four digits at the start of a date needs none.
	DateOrder string `json:"date_order,omitempty"`
}

var markNames = map[string]string{
	"tab": "\t", `\t`: "\t", "space": " ", "comma": ",", "semicolon": ";", "pipe": "|", "point": ".", "dot": ".", "period": ".",
}

// markOf returns 0 for text that is not one ASCII character or its name.
func markOf(text string) byte {
	if mark, ok := markNames[strings.ToLower(text)]; ok {
		text = mark
	}
	if len(text) != 1 || text[0] >= utf8.RuneSelf {
		return 0
	}
	return text[0]
}

var orderNames = map[string]notation.Order{"dayfirst": notation.DayFirst, "monthfirst": notation.MonthFirst, "yearfirst": notation.YearFirst}

func (f Format) dateOrder() notation.Order {
	name := table.PlainName(f.DateOrder)
	return cmp.Or(orderNames[name], notation.Order(name))
}

// Validate reports a delimiter, decimal mark, header or order of dates that no file could have.
func (f Format) Validate() error {
	_, err := f.settings()
	return err
}

func (f Format) settings() (grid.Settings, error) {
	s := grid.Settings{Delimiter: markOf(f.Delimiter), Decimal: markOf(f.Decimal), Encoding: f.Encoding, Sheet: f.Sheet}
	if f.Delimiter != "" && !grid.CanDelimit(s.Delimiter) {
		return s, fmt.Errorf("Format.Delimiter %s: want tab, space or one mark such as ';'", phrase.Quote(f.Delimiter))
	}
	if f.Decimal != "" && s.Decimal != '.' && s.Decimal != ',' {
		return s, fmt.Errorf("Format.Decimal %s: want '.' or ','", phrase.Quote(f.Decimal))
	}
	if !f.dateOrder().IsValid() {
		return s, fmt.Errorf("Format.DateOrder %s: want dmy, mdy or ymd", phrase.Quote(f.DateOrder))
	}
	row, err := strconv.Atoi(f.Header)
	switch {
	case f.Header == "":
	case strings.EqualFold(f.Header, "none"):
		s.Header = grid.NoHeader
	case err == nil && row > 0:
		s.Header = row
	default:
		return s, fmt.Errorf("Format.Header %s: want none, or the number of the header's row, counting from 1", phrase.Quote(f.Header))
	}
	return s, nil
}
