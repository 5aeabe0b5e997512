package weights

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// translations take the names within PyTorch's layers to those within rdcc's.
// A recurrent layer after the first of a stack becomes a part, such as "l1".
var translations = []struct {
	pattern *regexp.Regexp
	name    string
}{
	{regexp.MustCompile(`(^|\.)(weight|bias)_ih(_l0)?$`), "${1}input.$2"},
	{regexp.MustCompile(`(^|\.)(weight|bias)_hh(_l0)?$`), "${1}hidden.$2"},
	{regexp.MustCompile(`(^|\.)(weight|bias)_ih_(l\d+(_reverse)?)$`), "$1$3.input.$2"},
	{regexp.MustCompile(`(^|\.)(weight|bias)_hh_(l\d+(_reverse)?)$`), "$1$3.hidden.$2"},
	{regexp.MustCompile(`(^|\.)in_proj_(weight|bias)$`), "${1}qkv.$2"},
	{regexp.MustCompile(`(^|\.)out_proj\.(weight|bias)$`), "${1}out.$2"},
}

func translate(name string) string {
	for _, t := range translations {
		name = t.pattern.ReplaceAllString(name, t.name)
	}
	return name
}

func (f *File) rename(name string) string {
	renamed, longest := name, -1
	for from, to := range f.Rename {
		start := strings.TrimSuffix(from, ".")
		rest, fits := strings.CutPrefix(name+".", start+".")
		if (fits || start == "") && len(from) > longest {
			renamed, longest = strings.Trim(strings.TrimSuffix(to, ".")+"."+rest, "."), len(from)
		}
	}
	return renamed
}

// renumber gives the nth numbered part within each part of the file the number of
// the model's nth. Layers without weights, such as a flatten, then do not count.
func renumber(names, model []string) []string {
	theirs, ours := numbering(names), numbering(model)
	renumbered := make([]string, len(names))
	for i, name := range names {
		var from, to string
		for part := range strings.SplitSeq(name, ".") {
			within := from
			from += part + "."
			if number, ok := position(part); ok {
				rank, _ := slices.BinarySearch(theirs[within], number)
				// With a layer too many or too few, there is no telling which is which.
				if len(theirs[within]) == len(ours[to]) {
					part = strconv.Itoa(ours[to][rank])
				}
			}
			to += part + "."
		}
		renumbered[i] = strings.TrimSuffix(to, ".")
	}
	return renumbered
}

// numbering lists, in order, the numbers that follow each start of a name.
func numbering(names []string) map[string][]int {
	numbers := map[string][]int{}
	for _, name := range names {
		end := 0
		for part := range strings.SplitSeq(name, ".") {
			if number, ok := position(part); ok {
				numbers[name[:end]] = append(numbers[name[:end]], number)
			}
			end += len(part) + 1
		}
	}
	for start, list := range numbers {
		slices.Sort(list)
		numbers[start] = slices.Compact(list)
	}
	return numbers
}

func position(part string) (int, bool) {
	number, err := strconv.Atoi(part)
	return number, err == nil
}
