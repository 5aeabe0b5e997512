package data

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/rdcc/rdcc/models/data/internal/grid"
)

// Format settles what a table's file leaves open. Each field holds the text of
// the rdcc flag of the same name, and an empty one is worked out from the file.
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

	everyRow bool // keeps a row such as ",," and an image without a class, since each needs a prediction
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

// Validate reports a delimiter, decimal mark or header that no file could have.
func (f Format) Validate() error {
	_, err := f.settings()
	return err
}

func (f Format) settings() (grid.Settings, error) {
	s := grid.Settings{Delimiter: markOf(f.Delimiter), Decimal: markOf(f.Decimal), Encoding: f.Encoding, Sheet: f.Sheet, KeepEmpty: f.everyRow}
	if f.Delimiter != "" && !grid.CanDelimit(s.Delimiter) {
		return s, fmt.Errorf("--delimiter %s: want tab, space or one mark such as ';'", quote(f.Delimiter))
	}
	if f.Decimal != "" && s.Decimal != '.' && s.Decimal != ',' {
		return s, fmt.Errorf("--decimal %s: want '.' or ','", quote(f.Decimal))
	}
	switch row, err := strconv.Atoi(f.Header); {
	case f.Header == "":
	case strings.EqualFold(f.Header, "none"):
		s.Header = grid.NoHeader
	case err == nil && row > 0:
		s.Header = row
	default:
		return s, fmt.Errorf("--header %s: want none, or the number of the header's row, counting from 1", quote(f.Header))
	}
	return s, nil
}
