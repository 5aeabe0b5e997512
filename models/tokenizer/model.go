package tokenizer

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
)

// A model splits a word into tokens.
type model interface {
	appendTokens(ids []int32, word string) ([]int32, error)
}

type modelConfig struct {
	Type         string          `json:"type"`
	Vocab        json.RawMessage `json:"vocab"`
	UnkToken     *string         `json:"unk_token"`
	Prefix       *string         `json:"continuing_subword_prefix"`
	ByteFallback bool            `json:"byte_fallback"`

	// WordPiece
	MaxWordLength *int `json:"max_input_chars_per_word"`

	// BPE
	Merges       []mergeConfig `json:"merges"`
	Suffix       string        `json:"end_of_word_suffix"`
	Dropout      float64       `json:"dropout"`
	FuseUnk      bool          `json:"fuse_unk"`
	IgnoreMerges bool          `json:"ignore_merges"`

	// Unigram
	UnkID *int32 `json:"unk_id"`
}

// kind returns the model's type. Early files, such as BERT's and GPT-2's, show it only by their fields.
func (c *modelConfig) kind() string {
	switch {
	case c.Type != "":
		return c.Type
	case c.Merges != nil:
		return "BPE"
	case c.MaxWordLength != nil:
		return "WordPiece"
	case c.UnkToken != nil:
		return "WordLevel"
	}
	return "Unigram"
}

// newModel returns the model, and a copy of its vocabulary for the added tokens to extend.
func newModel(c *modelConfig) (model, vocabulary, error) {
	var build func(*modelConfig, vocabulary) (model, error)
	switch c.kind() {
	case "Unigram":
		return newUnigram(c)
	case "WordPiece":
		build = newWordPiece
	case "BPE":
		build = newBPE
	default:
		return nil, vocabulary{}, unsupported("type", c.kind())
	}
	var ids map[string]int32
	if json.Unmarshal(c.Vocab, &ids) != nil || len(ids) == 0 {
		return nil, vocabulary{}, errors.New("vocab must map one or more tokens to their ids")
	}
	v := newVocabulary(len(ids))
	for token, id := range ids {
		if err := v.add(token, id); err != nil {
			return nil, vocabulary{}, err
		}
	}
	m, err := build(c, v)
	v.ids = maps.Clone(v.ids)
	return m, v, err
}

// A vocabulary maps tokens to ids and back. Some ids below size may be unused.
type vocabulary struct {
	ids    map[string]int32
	tokens map[int32]string
	size   int
}

func newVocabulary(capacity int) vocabulary {
	return vocabulary{ids: make(map[string]int32, capacity), tokens: make(map[int32]string, capacity)}
}

func (v *vocabulary) add(token string, id int32) error {
	if id < 0 {
		return fmt.Errorf("%q has the negative id %d", token, id)
	}
	if other, taken := v.tokens[id]; taken {
		return fmt.Errorf("%q and %q both have the id %d", min(token, other), max(token, other), id)
	}
	v.ids[token] = id
	v.tokens[id] = token
	v.size = max(v.size, int(id)+1)
	return nil
}

func (v vocabulary) lookUp(token string) (int32, error) {
	id, known := v.ids[token]
	if !known {
		return 0, fmt.Errorf("%q is not in the vocabulary", token)
	}
	return id, nil
}

func (v vocabulary) checkID(id int32) error {
	if _, known := v.tokens[id]; !known {
		return fmt.Errorf("the id %d is not in the vocabulary", id)
	}
	return nil
}

// noToken stands where an id is absent.
const noToken int32 = -1

// byteTokens holds the ids of the tokens <0x00> to <0xFF>, with which some models spell what their
// vocabulary lacks. It is nil for other models.
type byteTokens []int32

func newByteTokens(c *modelConfig, v vocabulary) byteTokens {
	if !c.ByteFallback {
		return nil
	}
	tokens := slices.Repeat(byteTokens{noToken}, 256)
	for b := range tokens {
		if id, known := v.ids[fmt.Sprintf("<0x%02X>", b)]; known {
			tokens[b] = id
		}
	}
	return tokens
}

// spell returns a token for each byte of text, or nil if any is missing.
func (t byteTokens) spell(text string) []int32 {
	var ids []int32
	for _, b := range []byte(text) {
		if t == nil || t[b] == noToken {
			return nil
		}
		ids = append(ids, t[b])
	}
	return ids
}
