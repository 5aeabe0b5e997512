package prune

import (
	"bytes"
	"maps"
	"slices"
	"strings"

	"github.com/rdcc/rdcc/lower/emit/internal/flatten"
)

// assemblyUnits cuts a file at each line that defines a symbol. Blank lines and
// comments go with what follows them. What precedes the first symbol is always kept.
func (p *pruner) assemblyUnits(text []byte) []*unit {
	var units []*unit
	codeEnd, lineEnd := 0, 0
	for line := range strings.Lines(string(text)) {
		lineEnd += len(line)
		code, _, _ := strings.Cut(line, "//")
		if strings.TrimSpace(code) == "" {
			continue
		}
		if symbol, ok := definedSymbol(code); ok {
			units = append(units, &unit{start: codeEnd, isNeeded: func() bool { return p.mentioned[symbol] }})
		}
		codeEnd = lineEnd
		if len(units) > 0 {
			units[len(units)-1].end = codeEnd
		}
	}
	for _, u := range units {
		u.mentions = assemblyMentions(string(text[u.start:u.end]))
	}
	return units
}

func definedSymbol(line string) (string, bool) {
	directive, rest, _ := strings.Cut(line, " ")
	if directive != "TEXT" && directive != "DATA" && directive != "GLOBL" {
		return "", false
	}
	for _, word := range flatten.Words(rest) {
		return word, true
	}
	return "", false
}

// assemblyMentions includes the Go names behind the macros of go_asm.h, which are
// const_Name for a constant and Type_field for an offset.
func assemblyMentions(code string) []string {
	names := map[string]bool{}
	for _, word := range flatten.Words(code) {
		names[strings.TrimPrefix(word, "const_")] = true
		if last := strings.LastIndexByte(word, '_'); last > 0 {
			names[strings.TrimSuffix(word[:last], "_")] = true
		}
	}
	return slices.Collect(maps.Keys(names))
}

func hasRoutine(text []byte) bool { return bytes.Contains(text, []byte("\nTEXT ")) }
