package table

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

// settleNames gives every column a name of its own.
func (t *Table) settleNames() {
	const repeatedNames = "two columns of one name"
	uses := map[string]int{}
	for i, c := range t.Columns {
		c.Name = strings.ToValidUTF8(strings.TrimSpace(c.Name), "\ufffd")
		if c.Name == "" {
			c.Name = fmt.Sprintf("column %d", i+1)
			c.Unnamed = true
		}
		uses[c.Name]++
	}
	var renamed []string
	lastSuffix := map[string]int{}
	for _, c := range t.Columns {
		name := c.Name
		for uses[name] > 1 && uses[c.Name] > 0 {
			lastSuffix[name]++
			c.Name = fmt.Sprintf("%s (%d)", name, lastSuffix[name])
		}
		if c.Name != name && !slices.Contains(t.Quirks, repeatedNames) {
			t.Quirks = append(t.Quirks, repeatedNames)
		}
		if c.Name != name || c.Unnamed {
			renamed = append(renamed, c.Name)
		}
	}
	if len(renamed) > 0 {
		t.Notef("Columns with an empty or repeated name are called %s.", phrase.QuotedList(renamed))
	}
}

// PlainName drops case, spacing and the marks that stand for a space.
func PlainName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}

// lookUp returns the column with exactly this name, or else those that have it
// in another case or spacing.
func (t *Table) lookUp(name string) []*Column {
	if t.named == nil {
		t.named = map[string][]*Column{}
		for _, c := range t.Columns {
			plain := PlainName(c.Name)
			t.named[plain] = append(t.named[plain], c)
		}
	}
	alike := t.named[PlainName(name)]
	if i := slices.IndexFunc(alike, func(c *Column) bool { return c.Name == name }); i >= 0 {
		return alike[i : i+1]
	}
	return alike
}

// Find returns the one column that a name stands for, in any case or spacing.
func (t *Table) Find(name string) (*Column, error) {
	alike := t.lookUp(name)
	if len(alike) == 1 {
		return alike[0], nil
	}
	if len(alike) == 0 {
		alike = slices.Concat(t.lookUp(name+" (1)"), t.lookUp(name+" (2)"))
	}
	if len(alike) > 1 {
		return nil, t.Errorf("column %s could be any of %s", phrase.Quote(name), listNames(alike))
	}
	return nil, t.Errorf("no column %s; it has %s", phrase.Quote(name), listNames(t.Columns))
}

func listNames(columns []*Column) string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.Name
	}
	return phrase.QuotedList(names)
}
