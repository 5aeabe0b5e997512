package phrase

import "fmt"

// A Remark is said of one column.
type Remark struct {
	Sentence string // with %s where the columns go
	Detail   string // follows the column's name, in brackets
}

// Remarks makes one note of all remarks with the same sentence, so that a wide
// table does not give a wall of them.
type Remarks struct {
	sentences []string
	subjects  map[string][]string
}

// Add records remarks on a column.
func (r *Remarks) Add(column string, remarks ...Remark) {
	if r.subjects == nil {
		r.subjects = map[string][]string{}
	}
	for _, remark := range remarks {
		if r.subjects[remark.Sentence] == nil {
			r.sentences = append(r.sentences, remark.Sentence)
		}
		subject := Quote(column)
		if remark.Detail != "" {
			subject += " (" + remark.Detail + ")"
		}
		r.subjects[remark.Sentence] = append(r.subjects[remark.Sentence], subject)
	}
}

// Notes returns the sentences in the order in which they first came up.
func (r *Remarks) Notes() (notes []string) {
	for _, sentence := range r.sentences {
		notes = append(notes, fmt.Sprintf(sentence, List(r.subjects[sentence])))
	}
	return notes
}
