// Package prune removes the Go declarations and assembly routines that a package
// does not need.
//
// It cuts each file into units: declarations, assembly symbols, the statements of
// init functions, optional rows of tables, and the cases of a dispatching switch. Starting
// from the names that the roots mention, it marks units live until nothing changes. Names are
// compared by spelling alone, which errs towards keeping a unit, and serves
// all platforms at once.
package prune

import (
	"cmp"
	"fmt"
	"go/parser"
	"go/token"
	"maps"
	"path"
	"slices"
)

// Hints say what names alone cannot. The keys name declarations, and a method is
// Type.Method. Command manifestgen, under runtime/internal, explains each kind.
type Hints struct {
	Needs, Uses map[string][]string
	Dispatch    map[string]bool
}

// unit is a stretch of a file that is kept or removed whole.
type unit struct {
	start, end int
	isNeeded   func() bool // given what is live so far
	mentions   []string
	uses       []string // features
	live       bool
}

type pruner struct {
	Hints
	mentioned map[string]bool // by the roots and the live units
	features  map[string]bool
}

// Files returns what the Go files in roots need of files, given some features.
func Files(files, roots map[string][]byte, features []string, hints Hints) (map[string][]byte, error) {
	p := &pruner{Hints: hints, mentioned: map[string]bool{}, features: map[string]bool{}}
	addAll(p.features, features)
	for name, text := range roots {
		tree, err := parser.ParseFile(token.NewFileSet(), name, text, parser.SkipObjectResolution)
		if err != nil {
			return nil, err
		}
		addAll(p.mentioned, identifiers(tree))
	}
	units := map[string][]*unit{}
	for name, text := range files {
		var err error
		if path.Ext(name) == ".s" {
			units[name] = p.assemblyUnits(text)
		} else {
			units[name], err = p.goUnits(name, text)
		}
		if err != nil {
			return nil, err
		}
	}
	p.mark(slices.Concat(slices.Collect(maps.Values(units))...))
	return sweep(files, units)
}

func addAll(set map[string]bool, names []string) {
	for _, name := range names {
		set[name] = true
	}
}

func (p *pruner) isMentioned(name string) bool { return p.mentioned[name] }

func (p *pruner) mark(units []*unit) {
	for changed := true; changed; {
		changed = false
		for _, u := range units {
			if !u.live && u.isNeeded() {
				u.live = true
				addAll(p.mentioned, u.mentions)
				addAll(p.features, u.uses)
				changed = true
			}
		}
	}
}

// sweep removes the dead units, and the files in which no code is left.
func sweep(files map[string][]byte, units map[string][]*unit) (map[string][]byte, error) {
	kept := map[string][]byte{}
	for name, text := range files {
		if !slices.ContainsFunc(units[name], func(u *unit) bool { return u.live }) {
			continue
		}
		text = withoutDead(text, units[name])
		if path.Ext(name) == ".s" {
			if hasRoutine(text) {
				kept[name] = text
			}
			continue
		}
		tidied, err := tidy(text)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		kept[name] = tidied
	}
	return kept, nil
}

func withoutDead(text []byte, units []*unit) []byte {
	slices.SortFunc(units, func(a, b *unit) int { return cmp.Compare(a.start, b.start) })
	var out []byte
	next := 0
	for _, u := range units {
		if !u.live && u.start >= next { // otherwise it went with the unit around it
			out = append(out, text[next:u.start]...)
			next = u.end
		}
	}
	return append(out, text[next:]...)
}
