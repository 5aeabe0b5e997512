package models

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// matching reports for each name whether a pattern matches it, as [Store.Step]
// describes. A pattern that matches no name is an error, since it is likely misspelt.
func matching(patterns, names []string) ([]bool, error) {
	matched := make([]bool, len(names))
	for _, pattern := range patterns {
		glob := strings.ReplaceAll(regexp.QuoteMeta(pattern), `\*`, `.*`)
		expression, err := regexp.Compile(`^` + glob + `(\.|$)`)
		if err != nil {
			return nil, fmt.Errorf("the pattern %q: %w", pattern, err)
		}
		if !slices.ContainsFunc(names, expression.MatchString) {
			const shown = 4
			return nil, fmt.Errorf("the pattern %q matches no parameter: they have names such as %q", pattern, names[:min(len(names), shown)])
		}
		for i, name := range names {
			matched[i] = matched[i] || expression.MatchString(name)
		}
	}
	return matched, nil
}
