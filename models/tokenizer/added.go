package tokenizer

import (
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"
)

// An addedToken is matched whole wherever it occurs, and never reaches the model.
type addedToken struct {
	ID         int32  `json:"id"`
	Content    string `json:"content"`
	SingleWord bool   `json:"single_word"` // not inside a longer word
	LStrip     bool   `json:"lstrip"`      // takes the white space before it
	RStrip     bool   `json:"rstrip"`      // takes the white space after it
	Normalized bool   `json:"normalized"`
	Special    bool   `json:"special"` // left out when decoding
}

type addedTokens struct {
	tokens []addedToken
	index  trie // from the text to match to a position in tokens
}

// A segment is an added token, or the text between two.
type segment struct {
	text  string
	added bool
	id    int32
}

func (t *Tokenizer) addTokens(tokens []addedToken) error {
	t.special = map[int32]bool{}
	for _, token := range tokens {
		if token.Content == "" {
			continue
		}
		// Python ignores the id in the file, and gives a new token the next number.
		// A file that disagrees with that has two readings.
		want, known := t.vocabulary.ids[token.Content]
		if !known {
			want = int32(len(t.vocabulary.tokens))
		}
		if token.ID != want {
			return fmt.Errorf("%q has the id %d, but the vocabulary gives it %d", token.Content, token.ID, want)
		}
		if !known {
			if err := t.vocabulary.add(token.Content, token.ID); err != nil {
				return err
			}
		}
		t.special[token.ID] = token.Special
		if token.Normalized {
			text := t.normalize(token.Content)
			t.normalizedAdded.add(text, token)
			t.vocabulary.tokens[token.ID] = text
		} else {
			t.rawAdded.add(token.Content, token)
		}
	}
	return nil
}

func (a *addedTokens) add(text string, token addedToken) {
	a.index.insert(text, int32(len(a.tokens)))
	a.tokens = append(a.tokens, token)
}

// split cuts text at the leftmost, longest matches. It returns no empty text.
func (a *addedTokens) split(text string) []segment {
	var segments []segment
	done := 0 // text[:done] is in segments
	for next := 0; next < len(text); {
		length, position := a.index.longestPrefix(text[next:])
		if length == 0 {
			next++
			continue
		}
		token := a.tokens[position]
		start := next
		next += length
		if token.SingleWord && touchesWord(text, start, next) {
			continue
		}
		// A token made of white space may start inside what the last one stripped.
		before := text[min(done, start):start]
		if token.LStrip {
			before = strings.TrimRightFunc(before, unicode.IsSpace)
		}
		if before != "" {
			segments = append(segments, segment{text: before})
		}
		segments = append(segments, segment{added: true, id: token.ID})
		if token.RStrip {
			rest := strings.TrimLeftFunc(text[max(done, next):], unicode.IsSpace)
			done = len(text) - len(rest)
		} else {
			done = next
		}
	}
	if done < len(text) {
		segments = append(segments, segment{text: text[done:]})
	}
	return segments
}

// touchesWord reports whether a word character stands on either side of text[start:end].
func touchesWord(text string, start, end int) bool {
	before, _ := utf8.DecodeLastRuneInString(text[:start])
	after, _ := utf8.DecodeRuneInString(text[end:])
	return isWordCharacter(before) || isWordCharacter(after)
}
