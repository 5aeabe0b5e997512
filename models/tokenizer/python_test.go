package tokenizer_test

import (
	"encoding/json"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"
	"unicode/utf8"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/rdcc/rdcc/models/tokenizer"
)

// oracle is what bench/peers/oracle/token_ids.py writes.
type oracle struct {
	Models map[string]json.RawMessage
	Texts  []string
	Pairs  [][2]string
	Cases  []oracleCase
}

// An oracleCase has a mask if it is about the pairs, and decoded texts otherwise.
type oracleCase struct {
	Name, Model      string
	File             map[string]json.RawMessage
	IDs, Types, Mask [][]int32
	Decoded          []string
}

func readOracle(t testing.TB) oracle {
	data, err := os.ReadFile("testdata/python.json")
	require.NoError(t, err)
	var o oracle
	require.NoError(t, json.Unmarshal(data, &o))
	require.NotEmpty(t, o.Cases)
	return o
}

func (o oracle) file(t testing.TB, c oracleCase) []byte {
	file := maps.Clone(c.File)
	file["model"] = o.Models[c.Model]
	data, err := json.Marshal(file)
	require.NoError(t, err)
	return data
}

func (o oracle) named(t *testing.T, name string) (*tokenizer.Tokenizer, oracleCase) {
	c := o.Cases[slices.IndexFunc(o.Cases, func(c oracleCase) bool { return c.Name == name })]
	tok, err := tokenizer.Parse(o.file(t, c))
	require.NoError(t, err)
	return tok, c
}

func TestAgreesWithPython(t *testing.T) {
	o := readOracle(t)
	for _, c := range o.Cases {
		t.Run(c.Name, func(t *testing.T) {
			tok, err := tokenizer.Parse(o.file(t, c))
			require.NoError(t, err)
			if c.Mask == nil {
				checkTexts(t, tok, o.Texts, c)
			} else {
				checkPairs(t, tok, o.Pairs, c)
			}
		})
	}
}

func checkTexts(t *testing.T, tok *tokenizer.Tokenizer, texts []string, want oracleCase) {
	for i, text := range texts {
		encoding, err := tok.Encode(text)
		assert.NoError(t, err)
		assert.Equal(t, want.IDs[i], encoding.IDs, "%q", text)
		decoded, err := tok.Decode(want.IDs[i])
		assert.NoError(t, err)
		assert.Equal(t, want.Decoded[i], decoded)
	}
}

func checkPairs(t *testing.T, tok *tokenizer.Tokenizer, pairs [][2]string, want oracleCase) {
	var encodings []tokenizer.Encoding
	for _, pair := range pairs {
		encoding, err := tok.EncodePair(pair[0], pair[1])
		require.NoError(t, err)
		encodings = append(encodings, encoding)
	}
	assert.Equal(t, tokenizer.Batch{
		Length:  len(want.IDs[0]),
		IDs:     slices.Concat(want.IDs...),
		Mask:    slices.Concat(want.Mask...),
		TypeIDs: slices.Concat(want.Types...),
	}, tok.Pad(encodings, 0))
}

func TestConcurrentUse(t *testing.T) {
	o := readOracle(t)
	for _, name := range []string{"bert", "roberta", "t5"} {
		tok, c := o.named(t, name)
		var group sync.WaitGroup
		for range 4 {
			group.Go(func() { checkTexts(t, tok, o.Texts, c) })
		}
		group.Wait()
	}
}

// Each text is one long word, or one long run, on which a quadratic algorithm would take minutes.
func TestLongTextsComeBackWhole(t *testing.T) {
	o := readOracle(t)
	for name, units := range map[string][]string{"roberta": {"a", " "}, "llama 2": {"the"}, "t5": {"cat"}} {
		tok, _ := o.named(t, name)
		for _, unit := range units {
			text := strings.Repeat(unit, 100_000)
			encoding, err := tok.Encode(text)
			require.NoError(t, err)
			decoded, err := tok.Decode(encoding.IDs)
			require.NoError(t, err)
			assert.True(t, text == decoded, "%s on a run of %q", name, unit)
		}
	}
}

func FuzzParse(f *testing.F) {
	o := readOracle(f)
	for i, c := range o.Cases {
		f.Add(o.file(f, c), o.Texts[i%len(o.Texts)])
	}
	f.Add([]byte(tiny), "cats sat")
	f.Fuzz(func(t *testing.T, data []byte, text string) {
		tok, err := tokenizer.Parse(data)
		if err != nil {
			return
		}
		encoding, err := tok.EncodePair(text, text)
		if err != nil {
			return
		}
		require.Len(t, encoding.TypeIDs, len(encoding.IDs))
		if tok.MaxLength() > 0 {
			require.LessOrEqual(t, len(encoding.IDs), tok.MaxLength())
		}
		decoded, err := tok.Decode(encoding.IDs)
		require.NoError(t, err)
		require.True(t, utf8.ValidString(decoded))
	})
}
