package rdc

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"
)

// subscripts are an operand's letters, and the length that each has in the whole
// formula. The axes of an ellipsis have the letters …, -2, -1.
type subscripts struct {
	letters []rune
	shape   []int
}

func parseEinsum(formula string, operands []Type) (inputs []subscripts, output []rune, err error) {
	left, right, explicit := strings.Cut(strings.Join(strings.Fields(formula), ""), "->")
	words := strings.Split(left, ",")
	if len(words) != len(operands) {
		return nil, nil, fmt.Errorf("%q is for %d operands, not %d", formula, len(words), len(operands))
	}
	lengths, uses, hidden := map[rune]int{}, map[rune]int{}, 0
	for i, word := range words {
		dots := max(operands[i].Rank()-len([]rune(strings.Replace(word, "...", "", 1))), 0)
		letters, err := einsumLetters(word, dots)
		if err == nil && len(letters) != operands[i].Rank() {
			err = fmt.Errorf("%q does not name the axes of %v", word, operands[i])
		}
		if err != nil {
			return nil, nil, err
		}
		for axis, letter := range letters {
			n, old := operands[i].Shape[axis], lengths[letter]
			if uses[letter]++; uses[letter] == 1 || old == 1 {
				lengths[letter] = n
			} else if n != 1 && n != old {
				return nil, nil, fmt.Errorf("axis %d of %q has length %d, but %d elsewhere", axis, word, n, old)
			}
		}
		inputs, hidden = append(inputs, subscripts{letters: letters}), max(hidden, dots)
	}
	for i, in := range inputs {
		for _, letter := range in.letters {
			inputs[i].shape = append(inputs[i].shape, lengths[letter])
		}
	}
	if !explicit {
		repeated := func(letter rune) bool { return letter >= 0 && uses[letter] > 1 }
		return inputs, slices.DeleteFunc(slices.Sorted(maps.Keys(uses)), repeated), nil
	}
	output, err = einsumLetters(right, hidden)
	for i, letter := range output {
		if uses[letter] == 0 || slices.Index(output, letter) < i {
			return nil, nil, fmt.Errorf("the result's letter %q must come from an operand, and appear once", letter)
		}
	}
	return inputs, output, err
}

// einsumLetters spells out a word whose ellipsis, if it has one, stands for so many axes.
func einsumLetters(word string, dots int) ([]rune, error) {
	before, after, found := strings.Cut(word, "...")
	if strings.ContainsFunc(before+after, func(r rune) bool { return !unicode.IsLetter(r) }) {
		return nil, fmt.Errorf(`%q may hold only letters and one "..."`, word)
	}
	letters := []rune(before)
	for i := -dots; found && i < 0; i++ {
		letters = append(letters, rune(i))
	}
	return append(letters, []rune(after)...), nil
}
