package interp

import (
	"maps"
	"slices"
	"strings"
)

// foreign maps names from other libraries, as fold spells them, to ours.
var foreign = map[string]string{
	"linear": "dense", "where": "select", "cat": "concat", "concatenate": "concat", "clamp": "clip",
	"view": "reshape", "permute": "transpose", "detach": "stop_gradient", "identity": "id", "swish": "silu",
	"mse": "squared_error", "mseloss": "squared_error", "mae": "absolute_error", "kernelsize": "size",
	"dim": "axis", "axis": "axes", "eps": "epsilon", "multiheadattention": "attention",
}

// suggest returns the end of a message about a name that is not among those known.
func suggest(name string, known []string) string {
	if near := nearest(name, known); near != "" {
		return ": did you mean " + near + "?"
	}
	return ""
}

// nearest returns the first of the known names that is closest, or "" if none is close.
func nearest(name string, known []string) string {
	name = fold(name)
	if slices.Contains(known, foreign[name]) {
		return foreign[name]
	}
	for _, dimensions := range []string{"1d", "2d", "3d"} {
		name = strings.TrimSuffix(name, dimensions)
	}
	best, least := "", min((len(name)+1)/3, 3)+1
	for _, candidate := range known {
		if d := distance(name, fold(candidate)); d < least {
			best, least = candidate, d
		}
	}
	return best
}

func fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// distance counts the insertions, deletions, replacements and swaps between two words.
func distance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for i := range len(a) + 1 {
		older, old, row = old, row, older
		for j := range row {
			if i == 0 || j == 0 {
				row[j] = i + j
				continue
			}
			row[j] = min(old[j], row[j-1], old[j-1]) + 1
			if a[i-1] == b[j-1] {
				row[j] = old[j-1]
			} else if i > 1 && j > 1 && a[i-1] == b[j-2] && a[i-2] == b[j-1] {
				row[j] = min(row[j], older[j-2]+1)
			}
		}
	}
	return row[len(b)]
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
