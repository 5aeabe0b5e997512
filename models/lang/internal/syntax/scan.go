package syntax

import (
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// A token's kind is one of these, or else the text of a keyword or symbol.
const (
	nameToken   = "a name"
	numberToken = "a number"
	stringToken = "a string"
	lineEnd     = "the end of the line"
	fileEnd     = "the end of the file"
)

type token struct {
	kind, text string
	at         Pos
}

func (t token) String() string {
	if t.kind == lineEnd || t.kind == fileEnd {
		return t.kind
	}
	return strconv.Quote(t.text)
}

var (
	keywords = strings.Fields("and block else fail for if in is not or param return")
	// A symbol comes before those that it starts with.
	symbols = strings.Fields("... ** // == != <= >= ; & + - * / % @ < > = , : ( ) [ ] { }")
	// A line that ends in one of these goes on.
	continuing = strings.Fields("** // == != <= >= ; & + - * / % @ < > = , and or")
	number     = regexp.MustCompile(`^(\d[\d_]*(\.\d*)?|\.\d+)([eE][-+]?\d+)?`)
)

// scan splits a source into tokens. It keeps only the line ends that end a statement.
func scan(s *Source) []token {
	var tokens, open []token
	previous := lineEnd
	for at := 0; at < len(s.Text); {
		rest := s.Text[at:]
		switch r, size := utf8.DecodeRuneInString(rest); {
		case r == '#':
			comment, _, _ := strings.Cut(rest, "\n")
			at += len(comment)
			continue
		case unicode.IsSpace(r) && (r != '\n' || len(open) > 0 || previous == lineEnd || slices.Contains(continuing, previous)):
			at += size
			continue
		}
		t := nextToken(s, Pos(at))
		switch {
		case len(t.text) > MaxWord:
			s.Failf(t.at, "%s may have at most %d bytes", t.kind, MaxWord)
		case t.kind == "(" || t.kind == "[":
			open = append(open, t)
		case (t.kind == ")" || t.kind == "]") && len(open) > 0:
			open = open[:len(open)-1]
		case (t.kind == ";" || t.kind == "&" || t.kind == "else") && previous == lineEnd && len(tokens) > 0:
			tokens = tokens[:len(tokens)-1]
		}
		tokens, previous, at = append(tokens, t), t.kind, at+len(t.text)
	}
	if len(open) > 0 {
		last := open[len(open)-1]
		s.Failf(last.at, "this %v is never closed", last)
	}
	return append(tokens, token{fileEnd, "", Pos(len(strings.TrimRightFunc(s.Text, unicode.IsSpace)))})
}

func nextToken(s *Source, at Pos) token {
	rest := s.Text[at:]
	r, _ := utf8.DecodeRuneInString(rest)
	switch {
	case r == '\n':
		return token{lineEnd, "\n", at}
	case r == '"':
		length := strings.IndexAny(rest[1:], "\"\n")
		if length < 0 || rest[1+length] != '"' {
			s.Failf(at, "this string is never closed")
		}
		return token{stringToken, rest[:length+2], at}
	case r == '_' || unicode.IsLetter(r):
		word := rest[:len(rest)-len(strings.TrimLeftFunc(rest, isInName))]
		if slices.Contains(keywords, word) {
			return token{word, word, at}
		}
		return token{nameToken, word, at}
	}
	if digits := number.FindString(rest[:min(len(rest), MaxWord+1)]); digits != "" {
		return token{numberToken, digits, at}
	}
	for _, symbol := range symbols {
		if strings.HasPrefix(rest, symbol) {
			return token{symbol, symbol, at}
		}
	}
	s.Failf(at, "unexpected character %q%s", r, habits[r])
	return token{}
}

func isInName(r rune) bool { return r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) }
