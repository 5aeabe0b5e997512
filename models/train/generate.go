package train

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"slices"

	"gorgonia.org/tensor"
)

// DefaultLength is how many characters [Run.Generate] writes, unless told.
const DefaultLength = 500

// Sampling says how to draw text. The zero value is ready to use.
type Sampling struct {
	Length      int     // in characters; 0 means DefaultLength
	Temperature float64 // divides the logits, so less is tamer; 0 means 1
	TopK        int     // if not 0, only so many likeliest characters are drawn from
	Seed        uint64
}

// Generate writes a continuation of the prompt, a character at a time. The model
// sees as much of the end of the prompt as fits its context, without the
// characters that [data.Encoding.Tokens] reports as unknown. If that is nothing,
// it starts as after a line break, or failing that its first character.
func (r *Run) Generate(w io.Writer, prompt string, s Sampling) error {
	switch {
	case r.Encoding == nil || !r.Encoding.Text:
		return errors.New("the model was not trained on text")
	case s.Length < 0 || s.TopK < 0 || s.Temperature < 0 || !finite(s.Temperature):
		return errors.New("the length, temperature and top-k must be finite and not negative")
	}
	tokens, _ := r.Encoding.Tokens(prompt)
	if len(tokens) == 0 {
		tokens = []int32{int32(max(0, slices.Index(r.Encoding.Classes, "\n")))}
	}
	// A short text sits at the start of the window. What follows it is padding,
	// which a model of the next character does not look ahead to.
	window, width := make([]int32, r.Model.Input().Size()), r.Encoding.Outputs()
	x := tensor.New(tensor.WithShape(1, len(window)), tensor.WithBacking(window))
	random := rand.New(rand.NewPCG(s.Seed, 0))
	for range cmp.Or(s.Length, DefaultLength) {
		tokens = tokens[max(0, len(tokens)-len(window)):]
		copy(window, tokens)
		outputs, err := r.floatOutputs(x)
		if err != nil {
			return err
		}
		logits := outputs[(len(tokens)-1)*width:][:width]
		if !usable(logits) {
			return errors.New("the model's output is not a number")
		}
		next := s.draw(random, logits)
		if _, err := io.WriteString(w, r.Encoding.Label(next)); err != nil {
			return fmt.Errorf("cannot write the text: %w", err)
		}
		tokens = append(tokens, int32(next))
	}
	return nil
}

// draw picks a class with the probability that the softmax of the logits gives it.
func (s Sampling) draw(random *rand.Rand, logits []float64) int {
	classes := make([]int, len(logits))
	for i := range classes {
		classes[i] = i
	}
	slices.SortStableFunc(classes, func(a, b int) int { return cmp.Compare(logits[b], logits[a]) })
	if s.TopK > 0 {
		classes = classes[:min(s.TopK, len(classes))]
	}
	running, total := make([]float64, len(classes)), 0.0
	for i, class := range classes {
		total += math.Exp((logits[class] - logits[classes[0]]) / cmp.Or(s.Temperature, 1))
		running[i] = total
	}
	chosen, _ := slices.BinarySearch(running, random.Float64()*total)
	return classes[chosen]
}
