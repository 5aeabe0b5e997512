package tokenizer

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"unicode/utf8"
)

// Load reads the tokenizer.json at path.
func Load(path string) (*Tokenizer, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("tokenizer: %w", err)
	}
	t, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("tokenizer %s: %w", path, err)
	}
	return t, nil
}

// Parse reads the contents of a tokenizer.json.
func Parse(data []byte) (*Tokenizer, error) {
	t, err := parse(data)
	if err != nil {
		return nil, fmt.Errorf("tokenizer: %w", err)
	}
	return t, nil
}

// file is the top level of a tokenizer.json.
type file struct {
	Version       string               `json:"version"`
	Truncation    truncation           `json:"truncation"`
	Padding       *padding             `json:"padding"`
	AddedTokens   []addedToken         `json:"added_tokens"`
	Normalizer    *normalizerConfig    `json:"normalizer"`
	PreTokenizer  *preTokenizerConfig  `json:"pre_tokenizer"`
	Model         *modelConfig         `json:"model"`
	PostProcessor *postProcessorConfig `json:"post_processor"`
	Decoder       *decoderConfig       `json:"decoder"`
}

func readFile(data []byte) (*file, error) {
	if !utf8.Valid(data) {
		return nil, errors.New("not a tokenizer.json: it is not UTF-8 text")
	}
	var f file
	err := json.Unmarshal(bytes.TrimPrefix(data, []byte("\uFEFF")), &f)
	var syntax *json.SyntaxError
	var mismatch *json.UnmarshalTypeError
	switch {
	case errors.As(err, &syntax):
		return nil, fmt.Errorf("damaged, or not a tokenizer.json: at byte %d: %w", syntax.Offset, err)
	case errors.As(err, &mismatch):
		field := cmp.Or(mismatch.Field, "the top level")
		return nil, fmt.Errorf("damaged, or not a tokenizer.json: unexpected %s in %s", mismatch.Value, field)
	case err != nil:
		return nil, err
	case f.Model == nil:
		return nil, errors.New(`not a tokenizer.json: it has no "model"`)
	case f.Version != "" && f.Version != "1.0":
		return nil, unsupported("version", f.Version)
	}
	return &f, nil
}

func parse(data []byte) (*Tokenizer, error) {
	f, err := readFile(data)
	if err != nil {
		return nil, err
	}
	t := &Tokenizer{truncation: f.Truncation}
	t.model, t.vocabulary, err = newModel(f.Model)
	if err != nil {
		return nil, fmt.Errorf("model: %w", err)
	}
	t.normalizers, err = buildSteps(f.Normalizer, newNormalizer)
	if err != nil {
		return nil, fmt.Errorf("normalizer: %w", err)
	}
	t.preTokenizers, err = newPreTokenizers(f.PreTokenizer, len(t.normalizers) > 0)
	if err != nil {
		return nil, fmt.Errorf("pre_tokenizer: %w", err)
	}
	if err := t.addTokens(f.AddedTokens); err != nil {
		return nil, fmt.Errorf("added_tokens: %w", err)
	}
	t.templates, err = newTemplates(f.PostProcessor, t.vocabulary)
	if err != nil {
		return nil, fmt.Errorf("post_processor: %w", err)
	}
	t.decoders, err = newDecoders(f.Decoder)
	if err != nil {
		return nil, fmt.Errorf("decoder: %w", err)
	}
	if err := t.truncation.check(t.templates.single.specialTokens()); err != nil {
		return nil, fmt.Errorf("truncation: %w", err)
	}
	t.padding, err = newPadding(f.Padding, t.vocabulary)
	if err != nil {
		return nil, fmt.Errorf("padding: %w", err)
	}
	return t, nil
}

// A stageConfig describes one step of a stage or, if its type is "Sequence", a list of them.
type stageConfig[C any] interface {
	sequence() (steps []C, isSequence bool)
}

// buildSteps builds the steps of a stage in order, with nested sequences flattened.
func buildSteps[C stageConfig[C], Step any](root *C, build func(C) (Step, error)) ([]Step, error) {
	if root == nil {
		return nil, nil
	}
	var steps []Step
	stack := []C{*root}
	for len(stack) > 0 {
		config := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		children, isSequence := config.sequence()
		if isSequence {
			for i := len(children) - 1; i >= 0; i-- {
				stack = append(stack, children[i])
			}
			continue
		}
		step, err := build(config)
		if err != nil {
			return nil, err
		}
		steps = append(steps, step)
	}
	return steps, nil
}

func unsupported(field, value string) error {
	return fmt.Errorf("%s %q is not supported", field, value)
}

// valueOr returns an optional field of the file, or its default.
func valueOr[T any](field *T, fallback T) T {
	if field == nil {
		return fallback
	}
	return *field
}
