package infer

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/models/data/internal/feature"
	"github.com/rdcc/rdcc/models/data/internal/phrase"
)

// Past these, a column's rarer categories share one input.
const (
	maxCategories       = 100
	maxForcedCategories = 10_000
)

// A category is the labels that have one plain spelling.
type category struct {
	plain, name string
	uses        int
}

// fitCategories gives each common category an input, and one each to the rare
// ones together and to gaps. It reports whether the inputs vary.
func (p *plan) fitCategories(train []int, forced bool) bool {
	all, hasGaps := p.groupLabels(train, forced)
	slices.SortFunc(all, func(a, b category) int { return cmp.Or(b.uses-a.uses, strings.Compare(a.plain, b.plain)) })
	kept := all
	if forced {
		kept = kept[:min(len(kept), maxForcedCategories)]
	} else if len(kept) > fewValues {
		kept = slices.DeleteFunc(kept[:min(len(kept), maxCategories)], func(c category) bool { return c.uses == 1 })
	}
	slices.SortFunc(kept, func(a, b category) int { return strings.Compare(a.plain, b.plain) })
	for _, c := range kept {
		p.inputs = append(p.inputs, feature.Input{Name: p.Name, Kind: feature.Category, Category: c.name, Scale: 1})
	}
	p.detail = strconv.Itoa(len(kept))
	if len(kept) < len(all) {
		p.inputs = append(p.inputs, feature.Input{Name: p.Name, Kind: feature.Other, Scale: 1})
		p.detail += ", and " + phrase.Count(len(all)-len(kept), "rarer one") + " together"
	}
	if hasGaps && len(p.inputs) > 0 {
		p.inputs = append(p.inputs, feature.Input{Name: p.Name, Kind: feature.Gap, Scale: 1})
	}
	if !forced && p.Numbers > 0 {
		p.remark("Numbers are taken for names of categories in %s; Options.Numeric insists on quantities.", "")
	}
	return len(p.inputs) > 1
}

// groupLabels names each category by the first of its spellings. In a column that
// is forced to be categories, only an empty cell is a gap.
func (p *plan) groupLabels(train []int, forced bool) (all []category, hasGaps bool) {
	tally := p.Tally(train)
	positions := map[string]int{}
	var merged []string
	for _, text := range slices.Sorted(maps.Keys(tally)) {
		label := tally[text]
		if text == "" || !forced && label.Missing {
			hasGaps = true
			continue
		}
		plain := feature.PlainSpelling(text)
		i, seen := positions[plain]
		if seen {
			all[i].uses += label.Uses
			merged = append(merged, phrase.Quote(text)+" as "+phrase.Quote(all[i].name))
			continue
		}
		positions[plain] = len(all)
		all = append(all, category{plain: plain, name: strings.ToValidUTF8(text, "\ufffd"), uses: label.Uses})
	}
	if len(merged) > 0 {
		p.remark("Spellings that differ in case or spacing count as one: %s.", phrase.List(merged))
	}
	return all, hasGaps
}
