package syntax

import (
	"regexp"
	"slices"
	"strings"
)

// habits are what people bring from other languages and from word processors.
var habits = map[rune]string{
	'^':      ": a power is written **",
	'!':      ": write not",
	'|':      `: ";" composes layers, and "or" joins conditions`,
	'.':      ": there are no methods, so write f(x) for x.f()",
	'\'':     `: a string stands between " and "`,
	'“':      `: a string stands between " and "`,
	'\ufffd': ": save the file as UTF-8",
}

var compoundAssignment = regexp.MustCompile(`^ *(\*\*|//|[-+*/%@])=`)

// habit returns advice if the next token is unexpected for a familiar reason.
func (p *parser) habit() string {
	t := p.peek()
	before, rest := strings.TrimRight(p.Text[:t.at], " \t\n"), p.Text[t.at:]
	switch {
	case t.kind == "//" || strings.HasPrefix(rest, "/*"):
		return `: a comment starts with "#"`
	case t.kind == ">" && strings.HasSuffix(before, "-"):
		return `: ";" composes layers, and a block declares no result`
	case t.kind == ":" && strings.HasPrefix(rest, ":\n"):
		return `: a body stands between "{" and "}"`
	case t.kind == nameToken && compoundAssignment.MatchString(rest[len(t.text):]):
		return ": write it out, as in x = x + y"
	case strings.HasSuffix(before, ";") && (t.kind == "}" || t.kind == fileEnd || slices.Contains(keywords, t.kind)),
		t.kind == "=" && strings.HasSuffix(strings.TrimSpace(before[:strings.LastIndexByte(before, '\n')+1]), ";"):
		return `: ";" composes layers, and does not end a statement`
	}
	return ""
}
