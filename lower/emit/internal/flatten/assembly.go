package flatten

import (
	"go/types"
	"iter"
	"strings"
)

// Words yields the identifiers and numbers in assembly source, with their offsets.
func Words(text string) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for start := 0; start < len(text); start++ {
			end := start
			for end < len(text) && isWordByte(text[end]) {
				end++
			}
			if end > start && !yield(start, text[start:end]) {
				return
			}
			start = end
		}
	}
}

func isWordByte(b byte) bool {
	return b == '_' || '0' <= b && b <= '9' || 'a' <= b && b <= 'z' || 'A' <= b && b <= 'Z'
}

// renameInAssembly puts a prefix on the names that assembly shares with Go: symbols,
// which follow a middle dot, and the macros of go_asm.h, which are const_Name for a
// constant and Type_field for an offset. The scopes are the package's on each platform.
func renameInAssembly(text, prefix string, scopes []*types.Scope) []byte {
	var out []byte
	copied := 0
	insertPrefix := func(at int) {
		out = append(out, text[copied:at]...)
		out = append(out, prefix...)
		copied = at
	}
	for at, word := range Words(text) {
		head, tail, isCompound := strings.Cut(word, "_")
		switch {
		case strings.HasSuffix(text[:at], "·"):
			insertPrefix(at)
		case head == "const" && declares[*types.Const](scopes, tail):
			insertPrefix(at + len("const_"))
		case isCompound && declares[*types.TypeName](scopes, head):
			insertPrefix(at)
		}
	}
	return append(out, text[copied:]...)
}

func declares[Kind types.Object](scopes []*types.Scope, name string) bool {
	for _, scope := range scopes {
		if _, ok := scope.Lookup(name).(Kind); ok {
			return true
		}
	}
	return false
}
