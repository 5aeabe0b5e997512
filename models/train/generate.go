package train

import (
	"cmp"
	"errors"
	"io"
	"math/rand/v2"

	"github.com/rdcc/rdcc/models/train/internal/generate"
	"github.com/rdcc/rdcc/models/train/internal/task"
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
	if err := r.checkModel(); err != nil {
		return err
	}
	switch {
	case r.Encoding == nil || !r.Encoding.Text:
		return errors.New("the model was not trained on text")
	case s.Length < 0 || s.TopK < 0 || s.Temperature < 0 || !task.IsFinite(s.Temperature):
		return errors.New("the length, temperature and top-k must be finite and not negative")
	case w == nil:
		return errors.New("there is no writer for the text")
	}
	sampler := generate.Sampler{Temperature: cmp.Or(s.Temperature, 1), TopK: s.TopK, Random: rand.New(rand.NewPCG(s.Seed, 0))}
	return generate.Write(w, r.task(), prompt, cmp.Or(s.Length, DefaultLength), sampler)
}
