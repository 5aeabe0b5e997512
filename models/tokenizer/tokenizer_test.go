package tokenizer_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/tokenizer"
)

const tiny = `{
	"normalizer": {"type": "Lowercase"},
	"pre_tokenizer": {"type": "BertPreTokenizer"},
	"post_processor": {"type": "BertProcessing", "cls": ["[CLS]", 2], "sep": ["[SEP]", 3]},
	"model": {"type": "WordPiece", "vocab": {"[UNK]": 0, "[PAD]": 1, "[CLS]": 2, "[SEP]": 3, "cat": 4, "##s": 5, "sat": 6}}
}`

func Example() {
	tok, err := tokenizer.Parse([]byte(tiny))
	if err != nil {
		log.Fatal(err)
	}
	var encodings []tokenizer.Encoding
	for _, text := range []string{"Cats sat", ""} {
		encoding, err := tok.Encode(text)
		if err != nil {
			log.Fatal(err)
		}
		encodings = append(encodings, encoding)
	}
	batch := tok.Pad(encodings, 0)
	fmt.Println(batch.Length, batch.IDs, batch.Mask)
	// Output: 5 [2 4 5 6 3 2 3 1 1 1] [1 1 1 1 1 1 1 0 0 0]
}

// tinyWith returns the tiny file with one more field. Of two fields with one name, the later counts.
func tinyWith(field string) []byte {
	return []byte(strings.TrimSuffix(tiny, "}") + "," + field + "}")
}

func TestRefusesByName(t *testing.T) {
	split := func(regex string) string {
		return fmt.Sprintf(`"pre_tokenizer": {"type": "Split", "behavior": "Isolated", "pattern": {"Regex": %q}}`, regex)
	}
	for _, c := range []struct{ field, want string }{
		{`"version": "2.0"`, `version "2.0" is not supported`},
		{`"model": null`, `it has no "model"`},
		{`"model": {"type": "WordLevel"}`, `model: type "WordLevel" is not supported`},
		{`"model": {"vocab": {}}`, "one or more tokens"},
		{`"model": {"vocab": {"a": 0, "b": 0}}`, `"a" and "b" both have the id 0`},
		{`"model": {"vocab": {"a": -1}}`, "negative id"},
		{`"model": {"unk_token": "?"}`, `unk_token: "?" is not in the vocabulary`},
		{`"model": {"type": "BPE", "dropout": 0.1}`, "dropout is not supported"},
		{`"model": {"type": "BPE", "merges": ["cat sat"]}`, `merge 1: "catsat" is not in the vocabulary`},
		{`"model": {"type": "BPE", "merges": ["cat"]}`, "merge 1 is not two tokens"},
		{`"model": {"type": "Unigram", "vocab": [["a"]]}`, "entry 0 is not a token and its score"},
		{`"model": {"type": "Unigram", "vocab": [["a", -1]], "unk_id": 1}`, "unk_id: the id 1 is not"},
		{`"normalizer": {"type": "Sequence", "normalizers": [{"type": "Nmt"}]}`, `normalizer: type "Nmt"`},
		{`"normalizer": {"type": "Precompiled", "precompiled_charsmap": "CAAAAAAA"}`, "charsmap is damaged"},
		{`"normalizer": 3`, "unexpected number in normalizer"},
		{`"pre_tokenizer": {"type": "UnicodeScripts"}`, `pre_tokenizer: type "UnicodeScripts"`},
		{`"pre_tokenizer": {"type": "Metaspace", "prepend_scheme": "first"}`, `"first" is not supported after`},
		{split(`a(?=b)`), "it uses (?="},
		{split(`^a`), "it uses ^"},
		{split(`\w+`), `it uses \w`},
		{split(`[a[b]]`), "it uses ["},
		{split(`a*`), "it matches an empty text"},
		{`"post_processor": {"sep": ["[SEP]", 102]}`, "post_processor: the id 102 is not in the vocabulary"},
		{`"post_processor": {"type": "TemplateProcessing"}`, "must hold text A once"},
		{`"added_tokens": [{"id": 9, "content": "cat"}]`, `"cat" has the id 9, but the vocabulary gives it 4`},
		{`"decoder": {"type": "CTC"}`, `decoder: type "CTC"`},
		{`"truncation": {"max_length": 2}`, "leaves no room for text"},
		{`"truncation": {"strategy": "Middle"}`, `strategy "Middle"`},
		{`"padding": {"pad_id": 7}`, "padding: the id 7 is not"},
	} {
		_, err := tokenizer.Parse(tinyWith(c.field))
		assert.ErrorContains(t, err, c.want, c.field)
	}
}

func TestLoad(t *testing.T) {
	path := filepath.Join(t.TempDir(), "tokenizer.json")
	_, err := tokenizer.Load(path)
	assert.ErrorIs(t, err, os.ErrNotExist)

	for _, damaged := range []string{"", tiny[:100], "[PAD]\n[UNK]\n", "[]", "{}", "\xff\xfe{\x00"} {
		require.NoError(t, os.WriteFile(path, []byte(damaged), 0o600))
		_, err = tokenizer.Load(path)
		assert.ErrorContains(t, err, path)
		assert.ErrorContains(t, err, "not a tokenizer.json")
	}

	require.NoError(t, os.WriteFile(path, []byte("\uFEFF"+tiny), 0o600))
	tok, err := tokenizer.Load(path)
	require.NoError(t, err)
	assert.Equal(t, 7, tok.VocabSize())
	id, known := tok.ID("[SEP]")
	assert.True(t, known)
	assert.EqualValues(t, 3, id)
}

func TestEarlyFilesNameNoModelType(t *testing.T) {
	for model, want := range map[string][]int32{
		`{"vocab": {"[UNK]": 0, "a": 1, "##b": 2}, "max_input_chars_per_word": 9}`: {1, 2},
		`{"vocab": {"a": 0, "b": 1, "ab": 2}, "merges": ["a b"]}`:                  {2},
		`{"vocab": [["a", -1], ["b", -1], ["ab", -3]]}`:                            {0, 1},
	} {
		tok, err := tokenizer.Parse([]byte(`{"model": ` + model + `}`))
		require.NoError(t, err)
		encoding, err := tok.Encode("ab")
		require.NoError(t, err)
		assert.Equal(t, want, encoding.IDs, model)
	}
}

func TestMaxLength(t *testing.T) {
	unlimited, err := tokenizer.Parse([]byte(tiny))
	require.NoError(t, err)
	tok, err := unlimited.WithMaxLength(4)
	require.NoError(t, err)
	assert.Equal(t, 0, unlimited.MaxLength())
	assert.Equal(t, 4, tok.MaxLength())

	encoding, err := tok.Encode("cats sat sat")
	require.NoError(t, err)
	assert.Equal(t, []int32{2, 4, 5, 3}, encoding.IDs)
	assert.Equal(t, 2, encoding.Truncated)
	assert.Equal(t, []int32{2, 4, 5, 3, 1, 1}, tok.Pad([]tokenizer.Encoding{encoding}, 6).IDs)

	_, err = tok.WithMaxLength(-1)
	assert.ErrorContains(t, err, "leaves no room")
}

func TestOnlyFirstKeepsTheSecondText(t *testing.T) {
	tok, err := tokenizer.Parse(tinyWith(`"truncation": {"max_length": 6, "strategy": "OnlyFirst"}`))
	require.NoError(t, err)
	encoding, err := tok.EncodePair("sat cat", "cats")
	require.NoError(t, err)
	assert.Equal(t, []int32{2, 6, 3, 4, 5, 3}, encoding.IDs)
	_, err = tok.EncodePair("sat", "cats sat")
	assert.ErrorContains(t, err, "OnlyFirst cannot fit texts of 1 and 3 tokens into 3")
}

func TestBadInput(t *testing.T) {
	tok, err := tokenizer.Parse([]byte(tiny))
	require.NoError(t, err)
	_, err = tok.Encode("caf\xe9")
	assert.ErrorContains(t, err, "not valid UTF-8")
	_, err = tok.Decode([]int32{4, 7})
	assert.ErrorContains(t, err, "no token has the id 7")
}
