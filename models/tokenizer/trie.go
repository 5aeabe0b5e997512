package tokenizer

import "iter"

// A trie maps strings to numbers, and finds the keys that a text starts with. Node 0 is the root.
// The zero trie is empty.
type trie struct {
	edges map[uint64]trieNode
}

type trieNode struct {
	index uint32
	value int32
	isKey bool
}

func edge(from uint32, label byte) uint64 { return uint64(from)<<8 | uint64(label) }

// insert sets the value of a key. An empty key is ignored.
func (t *trie) insert(key string, value int32) {
	if t.edges == nil {
		t.edges = map[uint64]trieNode{}
	}
	var parent uint32
	for i := range len(key) {
		node, exists := t.edges[edge(parent, key[i])]
		if !exists {
			node.index = uint32(len(t.edges) + 1)
		}
		if i == len(key)-1 {
			node.value = value
			node.isKey = true
		}
		t.edges[edge(parent, key[i])] = node
		parent = node.index
	}
}

// prefixes yields the length and value of each key that text starts with, shortest first.
func (t *trie) prefixes(text string) iter.Seq2[int, int32] {
	return func(yield func(int, int32) bool) {
		var parent uint32
		for i := range len(text) {
			node, exists := t.edges[edge(parent, text[i])]
			if !exists || node.isKey && !yield(i+1, node.value) {
				return
			}
			parent = node.index
		}
	}
}

// longestPrefix returns the length and value of the longest key that text starts with, or length 0.
func (t *trie) longestPrefix(text string) (length int, value int32) {
	for n, v := range t.prefixes(text) {
		length, value = n, v
	}
	return length, value
}
