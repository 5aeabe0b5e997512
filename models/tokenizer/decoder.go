package tokenizer

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"
)

// A decoder rewrites tokens, possibly in place, towards pieces that can be joined into the text.
type decoder func(tokens []string) []string

type decoderConfig struct {
	Type     string          `json:"type"`
	Decoders []decoderConfig `json:"decoders"`

	Prefix  string        `json:"prefix"`
	Suffix  string        `json:"suffix"`
	Cleanup bool          `json:"cleanup"`
	Pattern patternConfig `json:"pattern"`
	Content string        `json:"content"`
	Start   int           `json:"start"`
	Stop    int           `json:"stop"`
	spaceConfig
}

func (c decoderConfig) sequence() ([]decoderConfig, bool) { return c.Decoders, c.Type == "Sequence" }

func newDecoders(config *decoderConfig) ([]decoder, error) {
	if config == nil {
		return []decoder{joinWith(" ")}, nil
	}
	return buildSteps(config, newDecoder)
}

func newDecoder(c decoderConfig) (decoder, error) {
	switch c.Type {
	case "WordPiece":
		return c.decodeWordPiece, nil
	case "BPEDecoder":
		return c.decodeSuffixes, nil
	case "ByteLevel":
		return decodeByteLevel, nil
	case "ByteFallback":
		return decodeByteTokens, nil
	case "Metaspace":
		return newMetaspaceDecoder(c.spaceConfig)
	case "Fuse":
		return joinWith(""), nil
	case "Strip":
		if utf8.RuneCountInString(c.Content) != 1 {
			return nil, errors.New("the content of Strip must be one character")
		}
		return eachString(c.strip), nil
	case "Replace":
		replace, err := replacer(c.Pattern, c.Content)
		return eachString(replace), err
	}
	return nil, unsupported("type", c.Type)
}

// eachString returns a function that applies f to a list in place.
func eachString(f func(string) string) func([]string) []string {
	return func(list []string) []string {
		for i, s := range list {
			list[i] = f(s)
		}
		return list
	}
}

func joinWith(separator string) decoder {
	return func(tokens []string) []string { return []string{strings.Join(tokens, separator)} }
}

// cleanups close the gaps before English punctuation and contractions. They apply in order.
var cleanups = []struct{ from, to string }{
	{" .", "."}, {" ?", "?"}, {" !", "!"}, {" ,", ","}, {" ' ", "'"}, {" n't", "n't"},
	{" 'm", "'m"}, {" do not", " don't"}, {" 's", "'s"}, {" 've", "'ve"}, {" 're", "'re"},
}

func (c decoderConfig) decodeWordPiece(tokens []string) []string {
	for i, token := range tokens {
		rest, continues := strings.CutPrefix(token, c.Prefix)
		if i > 0 && continues {
			token = rest
		} else if i > 0 {
			token = " " + token
		}
		if c.Cleanup {
			for _, cleanup := range cleanups {
				token = strings.ReplaceAll(token, cleanup.from, cleanup.to)
			}
		}
		tokens[i] = token
	}
	return tokens
}

// decodeSuffixes turns the suffix that ends a word into a space, except at the end of the text.
func (c decoderConfig) decodeSuffixes(tokens []string) []string {
	for i, token := range tokens {
		space := " "
		if i == len(tokens)-1 {
			space = ""
		}
		tokens[i] = strings.ReplaceAll(token, c.Suffix, space)
	}
	return tokens
}

// strip removes up to Start copies of a character from the left, and up to Stop from the right.
func (c decoderConfig) strip(token string) string {
	for i := 0; i < c.Start && strings.HasPrefix(token, c.Content); i++ {
		token = token[len(c.Content):]
	}
	for i := 0; i < c.Stop && strings.HasSuffix(token, c.Content); i++ {
		token = token[:len(token)-len(c.Content)]
	}
	return token
}

// decodeByteTokens turns each run of tokens such as <0xE2> into its text or, if the run is not
// UTF-8, into one U+FFFD for each byte.
func decodeByteTokens(tokens []string) []string {
	var pieces []string
	var run []byte
	endRun := func() {
		if !utf8.Valid(run) {
			pieces = append(pieces, slices.Repeat([]string{"\uFFFD"}, len(run))...)
		} else if len(run) > 0 {
			pieces = append(pieces, string(run))
		}
		run = run[:0]
	}
	for _, token := range tokens {
		if b, isByte := parseByteToken(token); isByte {
			run = append(run, b)
			continue
		}
		endRun()
		pieces = append(pieces, token)
	}
	endRun()
	return pieces
}

func parseByteToken(token string) (byte, bool) {
	if len(token) != len("<0x00>") || !strings.HasPrefix(token, "<0x") || !strings.HasSuffix(token, ">") {
		return 0, false
	}
	b, err := strconv.ParseUint(token[3:5], 16, 8)
	return byte(b), err == nil
}
