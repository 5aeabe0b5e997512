package tokenizer

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode/utf8"
)

// A matcher returns the start and end of its first match in text, which is never empty,
// or -1 and -1 if there is none.
type matcher func(text string) (start, end int)

// patternConfig is a literal string or a regular expression in Oniguruma's syntax.
type patternConfig struct{ String, Regex string }

func newMatcher(c patternConfig) (matcher, error) {
	if c.String != "" {
		return matchString(c.String), nil
	}
	if c.Regex == "" {
		return nil, errors.New("the pattern is empty")
	}
	m, err := matchRegex(c.Regex)
	if err != nil {
		return nil, fmt.Errorf("the regular expression `%s` is not supported: %w", c.Regex, err)
	}
	return m, nil
}

func matchString(literal string) matcher {
	return func(text string) (int, int) {
		start := strings.Index(text, literal)
		if start < 0 {
			return -1, -1
		}
		return start, start + len(literal)
	}
}

// matchCharacter matches one character of a class.
func matchCharacter(inClass func(rune) bool) matcher {
	return func(text string) (int, int) {
		start := strings.IndexFunc(text, inClass)
		if start < 0 {
			return -1, -1
		}
		_, width := utf8.DecodeRuneInString(text[start:])
		return start, start + width
	}
}

// spaceLookahead ends the expressions of GPT-2 and its successors. It matches a run of white space, but
// leaves the last of several characters to the word that follows. Go's regexp has no lookahead, so
// matchRegex matches the whole run in a group, and gives that character back.
const spaceLookahead = `|\s+(?!\S)|\s+`

func matchRegex(source string) (matcher, error) {
	source, hasLookahead := strings.CutSuffix(source, spaceLookahead)
	translated, err := translateRegex(source)
	if err != nil {
		return nil, err
	}
	if hasLookahead {
		translated += `|([` + whiteSpace + `]+)`
	}
	re, err := regexp.Compile(translated)
	if err != nil {
		return nil, err
	}
	if re.MatchString("") {
		return nil, errors.New("it matches an empty text")
	}
	return func(text string) (int, int) {
		groups := re.FindStringSubmatchIndex(text)
		if groups == nil {
			return -1, -1
		}
		start, end := groups[0], groups[1]
		isSpaceRun := hasLookahead && groups[len(groups)-1] >= 0
		_, lastWidth := utf8.DecodeLastRuneInString(text[:end])
		if isSpaceRun && end < len(text) && end-start > lastWidth {
			end -= lastWidth
		}
		return start, end
	}, nil
}

// whiteSpace is Unicode's White_Space, for use inside a character class.
const whiteSpace = `\t-\r\x{85}\p{Z}`

// regexToken matches the units of an expression that translateRegex tells apart.
var regexToken = regexp.MustCompile(`(?s)\\[pP]\{\w+\}|\\.|\(\?i?:|\(\?.?|\[\^?\]?|&&|\{,|\{\d+\}\?|.`)

// translateRegex rewrites an Oniguruma expression for Go, whose \s and \d know only ASCII. It refuses
// what Go would read with another meaning, and the anchors, which look outside the text being searched.
func translateRegex(source string) (string, error) {
	var out strings.Builder
	inClass := false
	for _, token := range regexToken.FindAllString(source, -1) {
		switch {
		case token == `\s` && inClass:
			token = whiteSpace
		case token == `\s`:
			token = `[` + whiteSpace + `]`
		case token == `\S` && !inClass:
			token = `[^` + whiteSpace + `]`
		case token == `\d`:
			token = `\p{Nd}`
		case token == `\D`:
			token = `\P{Nd}`
		case !meansTheSameInGo(token, inClass):
			return "", fmt.Errorf("it uses %s", token)
		case token[0] == '[':
			inClass = true
		case token == "]":
			inClass = false
		}
		out.WriteString(token)
	}
	return out.String(), nil
}

func meansTheSameInGo(token string, inClass bool) bool {
	switch {
	case len(token) == 2 && token[0] == '\\':
		escaped := rune(token[1])
		return !isWordCharacter(escaped) || strings.ContainsRune("tnrf", escaped)
	case inClass:
		// Go has no nested classes or intersections, and "(?" may have taken the closing bracket.
		return token[0] != '[' && token != "&&" && !strings.HasPrefix(token, "(?")
	case strings.HasPrefix(token, "(?"):
		return token == "(?:" || token == "(?i:"
	case token[0] == '{':
		return token == "{" // not {,n} or {n}?
	}
	return token != "^" && token != "$"
}

// A span is a match, or the text between two.
type span struct {
	start, end int
	isMatch    bool
}

// spans divides the whole of text into spans that are not empty.
func (m matcher) spans(text string) []span {
	var spans []span
	for done := 0; done < len(text); {
		start, end := m(text[done:])
		if start < 0 {
			return append(spans, span{start: done, end: len(text)})
		}
		if start > 0 {
			spans = append(spans, span{start: done, end: done + start})
		}
		spans = append(spans, span{start: done + start, end: done + end, isMatch: true})
		done += end
	}
	return spans
}

// replacer returns a function that puts content in the place of each match of a pattern.
func replacer(pattern patternConfig, content string) (func(string) string, error) {
	m, err := newMatcher(pattern)
	if err != nil {
		return nil, err
	}
	return func(text string) string {
		var out strings.Builder
		for _, s := range m.spans(text) {
			if s.isMatch {
				out.WriteString(content)
			} else {
				out.WriteString(text[s.start:s.end])
			}
		}
		return out.String()
	}, nil
}
