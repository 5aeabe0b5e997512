package data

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
}
