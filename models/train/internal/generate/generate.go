// Package generate samples text from a model of the next character.
//
// The model is run on a window that holds the end of the text so far. The logits
// at the last character give a distribution, from which the next is drawn.
package generate

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/train/internal/task"
)

// Sampler draws classes from logits.
type Sampler struct {
	Temperature float64 // above 0
	TopK        int     // 0 means all
	Random      *rand.Rand
}

// Write continues a prompt by so many characters.
func Write(w io.Writer, t task.Task, prompt string, length int, sampler Sampler) error {
	tokens, _ := t.Encoding.Tokens(prompt)
	if len(tokens) == 0 {
		lineBreak := slices.Index(t.Encoding.Classes, "\n")
		tokens = []int32{int32(max(0, lineBreak))}
	}
	// A short text sits at the start of the window. What follows it is padding,
	// which a model of the next character does not look ahead to.
	window := make([]int32, t.Model.Input().Size())
	x := tensor.New(tensor.WithShape(1, len(window)), tensor.WithBacking(window))
	vocabulary := t.Encoding.Outputs()
	for range length {
		tokens = tokens[max(0, len(tokens)-len(window)):]
		copy(window, tokens)
		outputs, err := t.Outputs(x)
		if err != nil {
			return err
		}
		logits := outputs[(len(tokens)-1)*vocabulary:][:vocabulary]
		if !task.Usable(logits) {
			return errors.New("the model's output is not a number")
		}
		next := sampler.draw(logits)
		if _, err := io.WriteString(w, t.Encoding.Label(next)); err != nil {
			return fmt.Errorf("cannot write the text: %w", err)
		}
		tokens = append(tokens, int32(next))
	}
	return nil
}

// draw picks a class with the probability that the softmax of the logits gives it.
func (s Sampler) draw(logits []float64) int {
	classes := make([]int, len(logits))
	for i := range classes {
		classes[i] = i
	}
	slices.SortStableFunc(classes, func(a, b int) int { return cmp.Compare(logits[b], logits[a]) })
	if s.TopK > 0 {
		classes = classes[:min(s.TopK, len(classes))]
	}
	greatest := logits[classes[0]]
	cumulative := make([]float64, len(classes))
	total := 0.0
	for i, class := range classes {
		total += math.Exp((logits[class] - greatest) / s.Temperature)
		cumulative[i] = total
	}
	chosen, _ := slices.BinarySearch(cumulative, s.Random.Float64()*total)
	return classes[chosen]
}
