package data

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"unicode/utf8"

	"gorgonia.org/tensor"

	"github.com/rdcc/rdcc/models/data/internal/phrase"
	"github.com/rdcc/rdcc/models/data/internal/source"
)

// DefaultContext is how many characters a text model sees at once.
const DefaultContext = 64

// windowStream keeps the windows apart from other uses of the same seed.
const windowStream = 0x77696e646f77 << 16

var textExtensions = []string{".txt", ".text", ".md"}

// isText decides by what was asked for, and then by the file's name. It never
// looks inside, since prose with commas can pass for a table.
func (o Options) isText(path string) bool {
	switch {
	case o.Encoding != nil:
		return o.Encoding.Text
	case o.Context != 0:
		return true
	}
	return o.Target == "" && hasTextName(path)
}

func hasTextName(path string) bool {
	return slices.Contains(textExtensions, strings.ToLower(filepath.Ext(path))) && !source.IsFolder(path)
}

func loadText(path string, o Options) (*Dataset, error) {
	switch {
	case o.Context < 0:
		return nil, fmt.Errorf("context %d: want at least 1 character", o.Context)
	case o.Target != "":
		return nil, fmt.Errorf("text has no column %s: its target is the next character", phrase.Quote(o.Target))
	case o.Reconstruct:
		return nil, fmt.Errorf("%s is text, but a model that reconstructs its input needs a table or images", path)
	}
	text, err := readText(path)
	if err != nil {
		return nil, err
	}
	var testText []byte
	if o.Test != "" {
		testText, err = readText(o.Test)
		if err != nil {
			return nil, err
		}
	}
	d := &Dataset{Encoding: o.Encoding}
	if d.Encoding == nil {
		d.Encoding = &Encoding{Shape: []int{cmp.Or(o.Context, DefaultContext)}, Classes: vocabulary(text, testText), Text: true}
	}
	if len(d.Encoding.Classes) < 2 {
		return nil, fmt.Errorf("%s: every character is the same, so there is nothing to learn", path)
	}
	if o.Test != "" {
		o.Holdout = 0
	}
	d.Train, d.Test, err = d.Encoding.splitText(path, text, o.Holdout)
	if err == nil && o.Test != "" {
		d.Test, _, err = d.Encoding.splitText(o.Test, testText, 0)
	}
	if err != nil {
		return nil, err
	}
	return d, nil
}

func readText(path string) ([]byte, error) {
	if path == "" {
		return nil, errors.New("the built-in digits are not text; name a text file")
	}
	if source.IsFolder(path) {
		return nil, fmt.Errorf("%s is a folder, but text must be one file", path)
	}
	read := os.ReadFile
	if path == source.StandardInput {
		read = func(string) ([]byte, error) { return io.ReadAll(os.Stdin) }
	}
	text, err := read(path)
	if err != nil {
		return nil, source.FileError(path, err)
	}
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	if len(text) == 0 {
		return nil, fmt.Errorf("%s: the file is empty", path)
	}
	number := 0
	for line := range bytes.Lines(text) {
		number++
		if !utf8.Valid(line) || bytes.IndexByte(line, 0) >= 0 {
			return nil, fmt.Errorf("%s: line %d is not UTF-8 text; save the file as UTF-8", path, number)
		}
	}
	return text, nil
}

// vocabulary lists the characters of some texts, in the order of their code points.
func vocabulary(texts ...[]byte) []string {
	seen := map[rune]bool{}
	for _, text := range texts {
		for _, character := range string(text) {
			seen[character] = true
		}
	}
	var characters []string
	for _, character := range slices.Sorted(maps.Keys(seen)) {
		characters = append(characters, string(character))
	}
	return characters
}

// Tokens numbers the characters of a text. It leaves out those that the
// vocabulary lacks, and lists each of them once.
func (e *Encoding) Tokens(text string) (tokens []int32, unknown []string) {
	index := make(map[string]int32, len(e.Classes))
	for i, character := range e.Classes {
		index[character] = int32(i)
	}
	reported := map[string]bool{}
	tokens = make([]int32, 0, utf8.RuneCountInString(text))
	for character := range strings.SplitSeq(text, "") {
		if token, ok := index[character]; ok {
			tokens = append(tokens, token)
		} else if !reported[character] {
			unknown = append(unknown, character)
			reported[character] = true
		}
	}
	return tokens, unknown
}

// splitText holds out the end of a text: a fraction of it, but at least a window.
func (e *Encoding) splitText(path string, text []byte, holdout float64) (train, test Set, err error) {
	if len(e.Shape) != 1 || e.Shape[0] < 1 {
		return train, test, fmt.Errorf("the encoding has the shape %v, which is no length of context", e.Shape)
	}
	tokens, unknown := e.Tokens(string(text))
	if len(unknown) > 0 {
		before, _, _ := bytes.Cut(text, []byte(unknown[0]))
		return train, test, fmt.Errorf("%s: line %d: the character %s is not in the model's vocabulary",
			path, 1+bytes.Count(before, []byte("\n")), phrase.Quote(unknown[0]))
	}
	context, held := e.Shape[0], 0
	if holdout > 0 && context < len(tokens) {
		held = max(context+1, int(math.Round(holdout*float64(len(tokens)))))
	}
	cut := len(tokens) - held
	if cut <= context {
		return train, test, fmt.Errorf("%s: %d characters, of which %d are held out, are too few for a context of %d; give more text or a shorter context",
			path, len(tokens), held, context)
	}
	return tile(tokens[:cut], context), tile(tokens[cut:], context), nil
}

// tile lays windows end to end. Both tensors are views of the tokens.
func tile(tokens []int32, context int) Set {
	if len(tokens) == 0 {
		return Set{}
	}
	rows := (len(tokens) - 1) / context
	return Set{X: dense(tokens[:rows*context], rows, context), Y: dense(tokens[1:][:rows*context], rows, context), text: tokens}
}

// IsText reports whether the set was cut from a text, and so has [Set.Windows].
func (s Set) IsText() bool { return s.text != nil }

// Windows returns rows of a text that start at random offsets, which depend on
// the seed and the step alone. It reuses the tensors of an earlier result if
// they fit. A set that is not text gives no rows.
func (s Set) Windows(earlier Set, rows int, seed uint64, step int) Set {
	if !s.IsText() || rows < 1 {
		return Set{}
	}
	batch, context := Set{X: earlier.X, Y: earlier.Y}, s.X.Shape()[1]
	batch.X = resized(batch.X, tensor.Int32, rows, []int{context})
	batch.Y = resized(batch.Y, tensor.Int32, rows, []int{context})
	random := rand.New(rand.NewPCG(seed, windowStream+uint64(step)))
	for row := range rows {
		window := s.text[random.IntN(len(s.text)-context):][:context+1]
		copy(batch.X.Int32s()[row*context:], window[:context])
		copy(batch.Y.Int32s()[row*context:], window[1:])
	}
	return batch
}
