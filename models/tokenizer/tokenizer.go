// Package tokenizer turns text into the token ids of a pretrained model, and back, as a Hugging Face
// tokenizer.json describes. It reads WordPiece, BPE and Unigram models, and refuses by name any part
// of a file that it does not support. docs/tokenizers.md lists the parts.
//
// A text passes through five stages: added tokens such as [MASK] are cut out, the rest is normalised,
// a pre-tokeniser splits it into words, the model splits each word into tokens, and a template puts
// special tokens around the result.
//
// The pure-Go libraries for this format do not suit a library that others import:
// github.com/sugarme/tokenizer logs, creates a folder under $HOME and may exit the process as soon as
// it is imported, and github.com/gomlx/go-huggingface needs a later Go than this module does.
package tokenizer

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// A Tokenizer comes from [Load] or [Parse]. It never changes, and is safe for concurrent use.
type Tokenizer struct {
	vocabulary      vocabulary  // the model's tokens and the added ones
	rawAdded        addedTokens // looked for before normalisation
	normalizedAdded addedTokens // looked for after it
	special         map[int32]bool

	normalizers   []normalizer
	preTokenizers []preTokenizer
	model         model
	templates     templates
	decoders      []decoder

	truncation truncation
	padding    padding
}

// An Encoding is the model's input for one text or one pair of texts, without padding.
type Encoding struct {
	IDs       []int32 // the tokens, special ones included
	TypeIDs   []int32 // for each token, its segment: usually 0 in the first text and 1 in the second
	Truncated int     // how many tokens were dropped to fit [Tokenizer.MaxLength]
}

// Encode returns the tokens of text with the model's special tokens, truncated to
// [Tokenizer.MaxLength]. An empty text gives the special tokens alone. The text must be UTF-8.
func (t *Tokenizer) Encode(text string) (Encoding, error) {
	return t.encode(t.templates.single, text, "")
}

// EncodePair is like [Tokenizer.Encode] for two texts that the model reads together, such as a
// question and a passage.
func (t *Tokenizer) EncodePair(first, second string) (Encoding, error) {
	if t.templates.pair.uses(secondText) == 0 {
		return Encoding{}, errors.New("tokenizer: the post_processor has no template for a pair of texts")
	}
	return t.encode(t.templates.pair, first, second)
}

func (t *Tokenizer) encode(layout template, first, second string) (Encoding, error) {
	firstIDs, err := t.tokenize(first)
	if err != nil {
		return Encoding{}, fmt.Errorf("tokenizer: %w", err)
	}
	secondIDs, err := t.tokenize(second)
	if err != nil {
		return Encoding{}, fmt.Errorf("tokenizer: second text: %w", err)
	}
	firstKept, secondKept, err := t.truncation.apply(firstIDs, secondIDs, layout.specialTokens())
	if err != nil {
		return Encoding{}, fmt.Errorf("tokenizer: %w", err)
	}
	encoding := layout.fill(firstKept, secondKept)
	encoding.Truncated = len(firstIDs) + len(secondIDs) - len(firstKept) - len(secondKept)
	return encoding, nil
}

// tokenize runs every stage before the template.
func (t *Tokenizer) tokenize(text string) ([]int32, error) {
	if !utf8.ValidString(text) {
		return nil, errors.New("the text is not valid UTF-8")
	}
	var segments []segment
	for _, raw := range t.rawAdded.split(text) {
		if raw.added {
			segments = append(segments, raw)
		} else {
			segments = append(segments, t.normalizedAdded.split(t.normalize(raw.text))...)
		}
	}

	var ids []int32
	for i, s := range segments {
		if s.added {
			ids = append(ids, s.id)
			continue
		}
		for _, word := range t.preTokenize(s.text, i == 0) {
			var err error
			ids, err = t.model.appendTokens(ids, word)
			if err != nil {
				return nil, err
			}
		}
	}
	return ids, nil
}

// Decode returns the text that ids stand for, without special tokens. What normalisation removed,
// such as case or accents, does not come back.
func (t *Tokenizer) Decode(ids []int32) (string, error) {
	tokens := make([]string, 0, len(ids))
	for _, id := range ids {
		token, known := t.vocabulary.tokens[id]
		if !known {
			return "", fmt.Errorf("tokenizer: no token has the id %d", id)
		}
		if !t.special[id] {
			tokens = append(tokens, token)
		}
	}
	for _, decode := range t.decoders {
		tokens = decode(tokens)
	}
	return strings.Join(tokens, ""), nil
}

// ID returns the id of a token as the file spells it, such as "[MASK]", and whether there is one.
func (t *Tokenizer) ID(token string) (int32, bool) {
	id, known := t.vocabulary.ids[token]
	return id, known
}

// VocabSize returns one more than the largest id. A model whose embedding table has fewer rows does
// not belong to this tokenizer.
func (t *Tokenizer) VocabSize() int { return t.vocabulary.size }

// MaxLength returns the most tokens that an [Encoding] holds, or 0 if there is no limit.
func (t *Tokenizer) MaxLength() int { return t.truncation.MaxLength }

// WithMaxLength returns a tokenizer that truncates to n tokens, special ones included, in place of the
// file's limit. With 0 it never truncates. The two tokenizers share their tables.
func (t *Tokenizer) WithMaxLength(n int) (*Tokenizer, error) {
	limited := *t
	limited.truncation.MaxLength = n
	if err := limited.truncation.check(t.templates.single.specialTokens()); err != nil {
		return nil, fmt.Errorf("tokenizer: %w", err)
	}
	return &limited, nil
}
