package tokenizer

import (
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// unigram is SentencePiece's model (Kudo, 2018). Each token has a log probability, its score, and the
// Viterbi algorithm finds the split of a word with the highest total.
type unigram struct {
	tokens       trie
	scores       []float64 // by id
	unknown      int32
	unknownScore float64
	bytes        byteTokens
}

// unknownPenalty is how far an unknown character scores below the rarest token.
const unknownPenalty = 10

func newUnigram(c *modelConfig) (model, vocabulary, error) {
	var entries [][2]json.RawMessage
	if json.Unmarshal(c.Vocab, &entries) != nil || len(entries) == 0 {
		return nil, vocabulary{}, errors.New("vocab must list one or more tokens with their scores")
	}
	m := &unigram{scores: make([]float64, len(entries)), unknown: valueOr(c.UnkID, noToken)}
	v := newVocabulary(len(entries))
	for id, entry := range entries {
		var token string
		score, err := parseScore(string(entry[1]))
		if err != nil || json.Unmarshal(entry[0], &token) != nil {
			return nil, vocabulary{}, fmt.Errorf("vocab entry %d is not a token and its score", id)
		}
		if err := v.add(token, int32(id)); err != nil {
			return nil, vocabulary{}, err
		}
		m.tokens.insert(token, int32(id))
		m.scores[id] = score
	}
	if c.UnkID != nil {
		if err := v.checkID(m.unknown); err != nil {
			return nil, vocabulary{}, fmt.Errorf("unk_id: %w", err)
		}
	}
	m.unknownScore = slices.Min(m.scores) - unknownPenalty
	m.bytes = newByteTokens(c, v)
	return m, v, nil
}

// parseScore rounds as Python's tokenizers does: first the digits to a float64, and then their quotient
// by a power of ten. The last bit decides between splits with the same tokens in another order.
func parseScore(number string) (float64, error) {
	whole, fraction, _ := strings.Cut(number, ".")
	digits, err := strconv.ParseInt(whole+fraction, 10, 64)
	if err != nil {
		return strconv.ParseFloat(number, 64)
	}
	return float64(digits) / math.Pow10(len(fraction)), nil
}

// A path is the best split of a prefix of the word, known by its last token.
type path struct {
	score  float64
	length int // of the last token; 0 until a split is found
	id     int32
}

// viterbi returns the best path to each character boundary of word, indexed by byte.
func (m *unigram) viterbi(word string) ([]path, error) {
	best := make([]path, len(word)+1)
	improves := func(end int, score float64) bool { return best[end].length == 0 || score > best[end].score }
	for start, r := range word {
		width := utf8.RuneLen(r)
		characterIsToken := false
		for length, id := range m.tokens.prefixes(word[start:]) {
			score := best[start].score + m.scores[id]
			if improves(start+length, score) {
				best[start+length] = path{score: score, length: length, id: id}
			}
			characterIsToken = characterIsToken || length == width
		}
		score := best[start].score + m.unknownScore
		if !characterIsToken && improves(start+width, score) {
			if m.unknown == noToken {
				return nil, fmt.Errorf("the vocabulary has neither %q nor an unk_id", r)
			}
			best[start+width] = path{score: score, length: width, id: m.unknown}
		}
	}
	return best, nil
}

func (m *unigram) appendTokens(ids []int32, word string) ([]int32, error) {
	best, err := m.viterbi(word)
	if err != nil {
		return nil, err
	}
	// The path is followed from the end, so the tokens come out backwards.
	wordStart := len(ids)
	for end := len(word); end > 0; {
		start := end - best[end].length
		if best[end].id != m.unknown {
			ids = append(ids, best[end].id)
			end = start
			continue
		}
		for start > 0 && best[start].id == m.unknown {
			start -= best[start].length
		}
		for _, id := range slices.Backward(m.unknownRun(word[start:end])) {
			ids = append(ids, id)
		}
		end = start
	}
	slices.Reverse(ids[wordStart:])
	return ids, nil
}

// unknownRun returns the tokens for a run of unknown characters.
func (m *unigram) unknownRun(text string) []int32 {
	length, id := m.tokens.longestPrefix(text)
	if length == len(text) {
		return []int32{id} // such as the text "<unk>" itself
	}
	if spelled := m.bytes.spell(text); spelled != nil {
		return spelled
	}
	return []int32{m.unknown}
}
