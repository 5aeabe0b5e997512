package tokenizer

import (
	"cmp"
	"container/heap"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"
)

// bpe is byte-pair encoding (Sennrich et al., 2016). A word starts as one token for each character.
// Of the neighbouring pairs that have a merge, the one of lowest rank is joined, leftmost first, until
// none is left. The tokens form a linked list and the pairs wait in a heap, so it takes n log n time.
type bpe struct {
	ids          map[string]int32
	merges       map[[2]int32]merge
	prefix       string // of each character but the first
	suffix       string // of the last character
	bytes        byteTokens
	unknown      *string // if nil, unknown characters are dropped
	fuseUnknown  bool
	ignoreMerges bool // for a word that is itself a token
}

type merge struct {
	rank int
	id   int32
}

// A mergeConfig is two tokens, which a file writes as ["a", "b"] or as "a b".
type mergeConfig []string

func (m *mergeConfig) UnmarshalJSON(data []byte) error {
	if data[0] != '"' {
		return json.Unmarshal(data, (*[]string)(m))
	}
	var line string
	err := json.Unmarshal(data, &line)
	*m = strings.Split(line, " ")
	return err
}

func newBPE(c *modelConfig, v vocabulary) (model, error) {
	if c.Dropout != 0 {
		return nil, errors.New("dropout is not supported")
	}
	m := &bpe{
		ids:          v.ids,
		merges:       make(map[[2]int32]merge, len(c.Merges)),
		prefix:       valueOr(c.Prefix, ""),
		suffix:       c.Suffix,
		bytes:        newByteTokens(c, v),
		unknown:      c.UnkToken,
		fuseUnknown:  c.FuseUnk,
		ignoreMerges: c.IgnoreMerges,
	}
	for rank, pair := range c.Merges {
		if len(pair) != 2 {
			return nil, fmt.Errorf("merge %d is not two tokens", rank+1)
		}
		left, leftErr := v.lookUp(pair[0])
		right, rightErr := v.lookUp(pair[1])
		joined, joinedErr := v.lookUp(pair[0] + strings.TrimPrefix(pair[1], m.prefix))
		if err := cmp.Or(leftErr, rightErr, joinedErr); err != nil {
			return nil, fmt.Errorf("merge %d: %w", rank+1, err)
		}
		m.merges[[2]int32{left, right}] = merge{rank: rank, id: joined}
	}
	return m, nil
}

func (m *bpe) appendTokens(ids []int32, word string) ([]int32, error) {
	if m.ignoreMerges {
		if id, known := m.ids[word]; known {
			return append(ids, id), nil
		}
	}
	tokens, err := m.characters(word)
	if err != nil {
		return nil, err
	}
	m.mergeAll(tokens)
	for _, id := range tokens {
		if id != noToken {
			ids = append(ids, id)
		}
	}
	return ids, nil
}

// characters returns the tokens of a word before any merge.
func (m *bpe) characters(word string) ([]int32, error) {
	tokens := make([]int32, 0, len(word))
	var pending []int32 // an unknown token, held back so that the next may fuse with it
	for start, r := range word {
		end := start + utf8.RuneLen(r)
		character := word[start:end]
		if start > 0 {
			character = m.prefix + character
		}
		if end == len(word) {
			character += m.suffix
		}
		if id, known := m.ids[character]; known {
			tokens = append(append(tokens, pending...), id)
			pending = nil
			continue
		}
		if spelled := m.bytes.spell(character); spelled != nil {
			tokens = append(tokens, spelled...)
			continue
		}
		if m.unknown == nil {
			continue
		}
		// Byte-level files may name an unknown token that they lack and never need,
		// so it is not looked up when the file is read.
		unknown, known := m.ids[*m.unknown]
		if !known {
			return nil, fmt.Errorf("the vocabulary has neither %q nor its unk_token %q", character, *m.unknown)
		}
		if !m.fuseUnknown {
			tokens = append(tokens, pending...)
		}
		pending = []int32{unknown}
	}
	return append(tokens, pending...), nil
}

// mergeAll merges in place. A merge replaces its left token, and leaves noToken for its right one.
func (m *bpe) mergeAll(tokens []int32) {
	type link struct{ previous, next int }
	links := make([]link, len(tokens))
	var queue mergeQueue
	mergeAt := func(left int) (merge, bool) {
		if left < 0 || links[left].next == len(tokens) {
			return merge{}, false
		}
		found, exists := m.merges[[2]int32{tokens[left], tokens[links[left].next]}]
		return found, exists
	}
	enqueue := func(left int) {
		if found, exists := mergeAt(left); exists {
			heap.Push(&queue, candidate{merge: found, left: left})
		}
	}
	for i := range tokens {
		links[i] = link{previous: i - 1, next: i + 1}
		enqueue(i)
	}
	for len(queue) > 0 {
		best := heap.Pop(&queue).(candidate)
		current, exists := mergeAt(best.left)
		if !exists || current.id != best.id {
			continue // an earlier merge took one of the two tokens
		}
		right := links[best.left].next
		tokens[best.left] = best.id
		tokens[right] = noToken
		after := links[right].next
		links[best.left].next = after
		if after < len(tokens) {
			links[after].previous = best.left
		}
		enqueue(links[best.left].previous)
		enqueue(best.left)
	}
}

// A candidate is a merge of the token at position left with the next one.
type candidate struct {
	merge
	left int
}

// mergeQueue is a [heap.Interface] ordered by rank, then by position.
type mergeQueue []candidate

func (q mergeQueue) Len() int      { return len(q) }
func (q mergeQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *mergeQueue) Push(c any)   { *q = append(*q, c.(candidate)) }

func (q mergeQueue) Less(i, j int) bool {
	return cmp.Or(q[i].rank-q[j].rank, q[i].left-q[j].left) < 0
}

func (q *mergeQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}
