package main

import (
	"fmt"
	"go/types"
	"maps"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
)

// narrowedConstraints finds the type arguments that are no longer accepted, which
// apidiff overlooks. It compares spellings, so it errs towards reporting a change.
func narrowedConstraints(before, after *apidiff.Module) (changes []apidiff.Change) {
	old, current := acceptedTypes(before), acceptedTypes(after)
	for _, name := range slices.Sorted(maps.Keys(old)) {
		for i, terms := range current[name][:min(len(current[name]), len(old[name]))] {
			for _, term := range old[name][i] {
				if !slices.Contains(terms, term) && !slices.Contains(terms, "any") {
					changes = append(changes, apidiff.Change{Message: fmt.Sprintf("%s: no longer accepts %s", name, term)})
				}
			}
		}
	}
	return changes
}

// acceptedTypes gives, for each name, the alternatives of each of its constraints.
func acceptedTypes(m *apidiff.Module) map[string][][]string {
	accepted := map[string][][]string{}
	for _, p := range m.Packages {
		for _, name := range p.Scope().Names() {
			t := p.Scope().Lookup(name).Type()
			var list []types.Type
			if generic, ok := t.(interface{ TypeParams() *types.TypeParamList }); ok {
				list = constraints(generic.TypeParams())
			}
			if itself, ok := t.Underlying().(*types.Interface); ok && !itself.IsMethodSet() {
				list = append(list, t)
			}
			for _, constraint := range list {
				union := strings.TrimSuffix(strings.TrimPrefix(constraint.Underlying().String(), "interface{"), "}")
				key := p.Path() + "." + name
				accepted[key] = append(accepted[key], strings.Split(union, " | "))
			}
		}
	}
	return accepted
}
