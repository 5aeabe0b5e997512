package data

import (
	"fmt"
	"strconv"
	"strings"
)

// A remark is said of one column. Like remarks share a note, so that a wide
// table does not give a wall of them.
type remark struct {
	sentence string // with %s where the columns go
	detail   string
}

// remarks collects what there is to say, in the order it first came up.
type remarks struct {
	sentences []string
	subjects  map[string][]string
}

func (r *remarks) add(name string, said ...remark) {
	if r.subjects == nil {
		r.subjects = map[string][]string{}
	}
	for _, one := range said {
		if r.subjects[one.sentence] == nil {
			r.sentences = append(r.sentences, one.sentence)
		}
		subject := quote(name)
		if one.detail != "" {
			subject += " (" + one.detail + ")"
		}
		r.subjects[one.sentence] = append(r.subjects[one.sentence], subject)
	}
}

func (r *remarks) noteIn(t *table) {
	for _, sentence := range r.sentences {
		t.notef(sentence, listed(r.subjects[sentence]))
	}
}

// listed joins items, and counts those that would make too long a line.
func listed(items []string) string {
	const most = 12
	switch {
	case len(items) == 0:
		return "none"
	case len(items) > most:
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most-1], ", "), len(items)-most+1)
	}
	return strings.Join(items, ", ")
}

func quoteAll(texts []string) []string {
	quoted := make([]string, len(texts))
	for i, text := range texts {
		quoted[i] = quote(text)
	}
	return quoted
}

// counted gives "1 row" or "2 rows".
func counted(count int, noun string) string {
	if count != 1 {
		noun += "s"
	}
	return strconv.Itoa(count) + " " + noun
}
