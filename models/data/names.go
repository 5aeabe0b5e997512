package data

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

var (
	// indexName matches what pandas, R and Arrow call a saved row index.
	indexName = regexp.MustCompile(`^(Unnamed: 0(\.\d+)?|__index_level_\d+__|\.\.\.1|rownames)$`)
	// codeName matches names such as id, store_id, PassengerId, USERID and zip, but not paid.
	codeName = regexp.MustCompile(`\p{Ll}I[dD]$|(?i)^id[ _]|^(index|idx)$` +
		`|(^|[^\pL])(id|uuid|guid|row[ _]?number|zip|zip[ _]?code|post(al)?[ _]?code)$` +
		`|(er|ent|ct|ion|row|record|item|account|employee|store|sample)id$`)
)

// settleNames gives every column a name of its own.
func (t *table) settleNames() {
	uses := map[string]int{}
	for i, c := range t.columns {
		if c.name = strings.ToValidUTF8(strings.TrimSpace(c.name), "\ufffd"); c.name == "" {
			c.name, c.unnamed = fmt.Sprintf("column %d", i+1), true
		}
		uses[c.name]++
	}
	var renamed []string
	last := map[string]int{}
	for _, c := range t.columns {
		name := c.name
		for uses[name] > 1 && uses[c.name] > 0 {
			last[name]++
			c.name = fmt.Sprintf("%s (%d)", name, last[name])
		}
		if c.name != name || c.unnamed {
			renamed = append(renamed, quote(c.name))
		}
	}
	if len(renamed) > 0 {
		t.notef("Columns with an empty or repeated name are called %s.", listed(renamed))
	}
}

// plainName drops case, spacing and the marks that stand for a space.
func plainName(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) || r == '_' || r == '-' {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKC.String(name))
}

// lookUp returns the column with exactly this name, or else those that have it
// in another case or spacing.
func (t *table) lookUp(name string) []*column {
	if t.named == nil {
		t.named = map[string][]*column{}
		for _, c := range t.columns {
			plain := plainName(c.name)
			t.named[plain] = append(t.named[plain], c)
		}
	}
	alike := t.named[plainName(name)]
	if i := slices.IndexFunc(alike, func(c *column) bool { return c.name == name }); i >= 0 {
		return alike[i : i+1]
	}
	return alike
}

func (t *table) find(name string) (*column, error) {
	alike := t.lookUp(name)
	if len(alike) == 1 {
		return alike[0], nil
	}
	if len(alike) == 0 {
		alike = slices.Concat(t.lookUp(name+" (1)"), t.lookUp(name+" (2)"))
	}
	if len(alike) > 1 {
		return nil, fmt.Errorf("%s: column %s could be any of %s", t.file, quote(name), listed(quotedNames(alike)))
	}
	return nil, fmt.Errorf("%s: no column %s; it has %s", t.file, quote(name), listed(quotedNames(t.columns)))
}

// lastColumn passes over a saved index, and the empty columns that trailing
// delimiters leave.
func (t *table) lastColumn() *column {
	for _, c := range slices.Backward(t.columns) {
		if !indexName.MatchString(c.name) && (!c.unnamed || surveyOf(c, t.allRows()).present() > 0) {
			return c
		}
	}
	return t.columns[len(t.columns)-1]
}

func quotedNames(columns []*column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = quote(c.name)
	}
	return names
}
