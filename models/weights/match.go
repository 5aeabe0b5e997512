package weights

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/rdc"
)

// Slot is a place in a model for one tensor.
type Slot struct {
	Name       string
	Type       rdc.Type
	Transposed bool // PyTorch holds this matrix the other way round
	Optional   bool // the file need not have it
}

// Misfit is the error for a file that does not fit a model. Each list has a phrase for each tensor.
type Misfit struct {
	Path                                     string
	Missing, Unexpected, Misshapen, Unusable []string
}

func (m *Misfit) Error() string {
	faults := slices.Concat(list("missing", m.Missing), list("unexpected", m.Unexpected), list("misshapen", m.Misshapen), list("unusable", m.Unusable))
	return fmt.Sprintf("%s does not fit the model: %s", m.Path, strings.Join(faults, "; "))
}

// Match returns an array for each slot that the file fills, or else a [Misfit].
func (f *File) Match(slots []Slot) (map[string]rdc.Array, error) {
	// A model that ties the same weights as the file has no slots for the aliases,
	// which would then upset the pairing of numbered layers.
	arrays, err := f.match(slots, nil)
	if err != nil && len(f.aliases) > 0 {
		arrays, err = f.match(slots, f.aliases)
	}
	if err != nil && shardName.MatchString(f.path) {
		err = fmt.Errorf("%w; the file is one shard of several, so give their index.json or their folder", err)
	}
	return arrays, err
}

func (f *File) match(slots []Slot, aliases map[string]string) (map[string]rdc.Array, error) {
	sources, unexpected := f.pair(slots, aliases)
	arrays := map[string]rdc.Array{}
	var missing, misshapen, unusable []string
	for _, slot := range slots {
		source, found := sources[slot.Name]
		t, shape, transposed := f.tensors[cmp.Or(aliases[source], source)], slices.Clone(slot.Type.Shape), slot.Transposed && !f.native
		if transposed {
			slices.Reverse(shape)
		}
		var err error
		switch {
		case !found && slot.Optional:
		case !found:
			missing = append(missing, fmt.Sprintf("%.80q", slot.Name))
		case !slices.Equal(t.Shape, shape):
			misshapen = append(misshapen, fmt.Sprintf("%s is %v, not %v", spell(source, slot.Name), t.Shape, shape))
		default:
			if arrays[slot.Name], err = decode(t, slot.Type, transposed); err != nil {
				unusable = append(unusable, fmt.Sprintf("%.80q %v", source, err))
			}
		}
	}
	if len(missing)+len(unexpected)+len(misshapen)+len(unusable) > 0 {
		return nil, &Misfit{f.path, missing, unexpected, misshapen, unusable}
	}
	return arrays, nil
}

// pair finds the file's name for each slot, and describes the tensors left over.
// A tied tensor is left over only if none of its names has a slot.
func (f *File) pair(slots []Slot, aliases map[string]string) (sources map[string]string, unexpected []string) {
	exists := map[string]bool{}
	for _, slot := range slots {
		exists[slot.Name] = true
	}
	var originals, names []string
	inFile := slices.AppendSeq(slices.Collect(maps.Keys(f.tensors)), maps.Keys(aliases))
	slices.Sort(inFile)
	for _, original := range inFile {
		name := f.rename(original)
		if !exists[name] {
			if strings.HasSuffix("."+original, ".num_batches_tracked") {
				continue
			}
			name = f.rename(translate(original))
		}
		originals, names = append(originals, original), append(names, name)
	}
	targets := names
	if slices.ContainsFunc(names, func(name string) bool { return !exists[name] }) {
		targets = renumber(names, slices.Collect(maps.Keys(exists)))
	}
	stored := func(i int) string { return cmp.Or(aliases[originals[i]], originals[i]) }
	used := map[string]bool{}
	for i, target := range targets {
		used[stored(i)] = used[stored(i)] || exists[target]
	}
	sources = map[string]string{}
	for i, target := range targets {
		switch first, taken := sources[target]; {
		case !exists[target] && used[stored(i)]:
		case !exists[target]:
			unexpected = append(unexpected, spell(originals[i], names[i]))
		case taken:
			unexpected = append(unexpected, fmt.Sprintf("%.80q (as %.80q, which %.80q fills)", originals[i], target, first))
		default:
			sources[target] = originals[i]
		}
	}
	return sources, unexpected
}

// spell names a tensor of the file, and what it was taken for.
func spell(original, name string) string {
	if original == name {
		return fmt.Sprintf("%.80q", name)
	}
	return fmt.Sprintf("%.80q (as %.80q)", original, name)
}

func list(heading string, items []string) []string {
	const shown = 24
	if len(items) == 0 {
		return nil
	} else if len(items) > shown {
		items = append(items[:shown:shown], fmt.Sprintf("and %d more", len(items)-shown))
	}
	return []string{heading + " " + strings.Join(items, ", ")}
}
