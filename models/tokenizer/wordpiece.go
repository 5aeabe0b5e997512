package tokenizer

import (
	"fmt"
	"strings"
	"unicode/utf8"
)

// wordPiece is BERT's model. It takes the longest token that the word starts with, and repeats on the
// rest with the tokens that continue a word. If it gets stuck, the whole word is one unknown token.
type wordPiece struct {
	initial       trie
	continuing    trie // without their prefix, which is usually "##"
	unknown       int32
	maxWordLength int // in characters; a longer word is unknown
}

func newWordPiece(c *modelConfig, v vocabulary) (model, error) {
	unknown, err := v.lookUp(valueOr(c.UnkToken, "[UNK]"))
	if err != nil {
		return nil, fmt.Errorf("unk_token: %w", err)
	}
	m := &wordPiece{unknown: unknown, maxWordLength: valueOr(c.MaxWordLength, 100)}
	prefix := valueOr(c.Prefix, "##")
	for token, id := range v.ids {
		m.initial.insert(token, id)
		if rest, continues := strings.CutPrefix(token, prefix); continues {
			m.continuing.insert(rest, id)
		}
	}
	return m, nil
}

func (m *wordPiece) appendTokens(ids []int32, word string) ([]int32, error) {
	if utf8.RuneCountInString(word) > m.maxWordLength {
		return append(ids, m.unknown), nil
	}
	wordStart := len(ids)
	candidates := &m.initial
	for word != "" {
		length, id := candidates.longestPrefix(word)
		if length == 0 {
			return append(ids[:wordStart], m.unknown), nil
		}
		ids = append(ids, id)
		word = word[length:]
		candidates = &m.continuing
	}
	return ids, nil
}
