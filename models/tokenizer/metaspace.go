package tokenizer

import (
	"cmp"
	"errors"
	"strings"
	"unicode/utf8"
)

// spaceConfig configures Metaspace, which writes each space as a visible marker, usually ▁, and
// puts one before the text so that its first word is spelled like the others.
type spaceConfig struct {
	Marker         string `json:"replacement"`
	PrependScheme  string `json:"prepend_scheme"`
	AddPrefixSpace *bool  `json:"add_prefix_space"` // what early files have in place of a scheme
}

// scheme checks the settings and says when the marker is put first: "always", "first" or "never".
func (c spaceConfig) scheme() (string, error) {
	if utf8.RuneCountInString(c.Marker) != 1 {
		return "", errors.New("the replacement of Metaspace must be one character")
	}
	if !valueOr(c.AddPrefixSpace, true) {
		return "never", nil
	}
	switch c.PrependScheme {
	case "", "always", "first", "never":
		return cmp.Or(c.PrependScheme, "always"), nil
	}
	return "", unsupported("prepend_scheme", c.PrependScheme)
}

func newMetaspace(c spaceConfig, split bool) (preTokenizer, error) {
	scheme, err := c.scheme()
	if err != nil {
		return nil, err
	}
	markers := matchString(c.Marker)
	return func(text string, atStart bool) []string {
		text = strings.ReplaceAll(text, " ", c.Marker)
		prepend := scheme == "always" || scheme == "first" && atStart
		if prepend && !strings.HasPrefix(text, c.Marker) {
			text = c.Marker + text
		}
		if !split {
			return []string{text}
		}
		return mergedWithNext.words(text, markers.spans(text))
	}, nil
}

func newMetaspaceDecoder(c spaceConfig) (decoder, error) {
	scheme, err := c.scheme()
	if err != nil {
		return nil, err
	}
	return func(tokens []string) []string {
		for i, token := range tokens {
			space := " "
			if i == 0 && scheme != "never" {
				space = ""
			}
			tokens[i] = strings.ReplaceAll(token, c.Marker, space)
		}
		return tokens
	}, nil
}
