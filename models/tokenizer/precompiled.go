package tokenizer

import (
	"encoding/base64"
	"encoding/binary"
	"errors"
	"strings"
	"unicode/utf8"

	"github.com/rivo/uniseg"
)

// A charsMap is SentencePiece's table of replacements. It is stored as a little-endian uint32 that
// gives the size of a trie in bytes, the trie, and the replacements, each ended by a zero byte.
// The trie is a double array in the layout of darts-clone, and its values are offsets of replacements.
type charsMap struct {
	units        []unit
	replacements string
}

// A unit is a node of the double array, or the value of a key. The child of node i for the byte b is at
// i ^ offset ^ b, if the unit there has the label b. The node's value is at i ^ offset.
type unit uint32

const valueBit = 1 << 31 // marks a value, so that it equals no label

func (u unit) label() uint32  { return uint32(u) & (valueBit | 0xFF) }
func (u unit) hasValue() bool { return u&(1<<8) != 0 }
func (u unit) value() int     { return int(u &^ valueBit) }

func (u unit) offset() uint32 {
	offset := uint32(u) >> 10
	if u&(1<<9) != 0 {
		return offset << 8
	}
	return offset
}

func newPrecompiled(encoded string) (normalizer, error) {
	const unitSize = 4
	damaged := errors.New("precompiled_charsmap is damaged")
	data, err := base64.StdEncoding.DecodeString(encoded)
	if err != nil || len(data) < unitSize {
		return nil, damaged
	}
	trieSize := binary.LittleEndian.Uint32(data)
	data = data[unitSize:]
	if trieSize == 0 || trieSize%unitSize != 0 || uint64(trieSize) > uint64(len(data)) {
		return nil, damaged
	}
	m := &charsMap{units: make([]unit, trieSize/unitSize), replacements: string(data[trieSize:])}
	if !utf8.ValidString(m.replacements) {
		return nil, damaged
	}
	for i := range m.units {
		m.units[i] = unit(binary.LittleEndian.Uint32(data[i*unitSize:]))
	}
	for i, u := range m.units {
		isKey := u&valueBit == 0 && u.hasValue()
		if isKey && !m.holdsValue(uint32(i)^u.offset()) {
			return nil, damaged
		}
	}
	return m.normalize, nil
}

// holdsValue reports whether there is a unit at position, and it points to a character of the replacements.
func (m *charsMap) holdsValue(position uint32) bool {
	if position >= uint32(len(m.units)) {
		return false
	}
	start := m.units[position].value()
	return start < len(m.replacements) && utf8.RuneStart(m.replacements[start])
}

// lookUp returns the replacement for the shortest key that text starts with.
func (m *charsMap) lookUp(text string) (string, bool) {
	position := m.units[0].offset()
	for _, b := range []byte(text) {
		position ^= uint32(b)
		if b == 0 || position >= uint32(len(m.units)) || m.units[position].label() != uint32(b) {
			break
		}
		node := m.units[position]
		position ^= node.offset()
		if node.hasValue() {
			replacement, _, _ := strings.Cut(m.replacements[m.units[position].value():], "\x00")
			return replacement, true
		}
	}
	return "", false
}

// normalize follows Python's tokenizers, which differs from SentencePiece's longest match: a short
// grapheme cluster is replaced as a whole if it starts with a key, and any other character by character.
func (m *charsMap) normalize(text string) string {
	const longestWholeCluster = 5 // bytes
	var out strings.Builder
	state := -1
	for text != "" {
		var cluster string
		cluster, text, _, state = uniseg.FirstGraphemeClusterInString(text, state)
		replacement, found := m.lookUp(cluster)
		if found && len(cluster) <= longestWholeCluster {
			out.WriteString(replacement)
			continue
		}
		for _, r := range cluster {
			replacement, found := m.lookUp(string(r))
			if !found {
				replacement = string(r)
			}
			out.WriteString(replacement)
		}
	}
	return out.String()
}
