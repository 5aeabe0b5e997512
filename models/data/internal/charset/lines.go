package charset

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
)

const (
	// MaxLine is the most bytes in a line.
	MaxLine = 64 << 20
	// MaxText is the most bytes in a file.
	MaxText = 64 << 30

	blockSize = 192 << 10
	plainUTF8 = "UTF-8"
	western   = "Windows-1252"
)

// Lines reads whole lines, a block at a time.
type Lines struct {
	source   io.Reader
	encoding string // empty while all has been ASCII
	named    bool   // the user chose the encoding
	guessed  bool   // the text showed whether it is UTF-8
	rest     []byte // the start of the next line
	peeked   []byte
	lines    int
	size     int64
	done     bool
}

// IsUTF8 reports whether the text so far was UTF-8 as it stood.
func (l *Lines) IsUTF8() bool { return l.encoding == "" || l.encoding == plainUTF8 }

// Note says which encoding was found, unless that is UTF-8.
func (l *Lines) Note() string {
	switch {
	case l.IsUTF8() || l.named:
		return ""
	case l.encoding == western:
		return "Read the text as Windows-1252, since it is not UTF-8; if letters look wrong, give Format.Encoding."
	}
	return "Read the text as " + l.encoding + "."
}

// Peek returns what Append will add next.
func (l *Lines) Peek() (text []byte, err error) {
	l.peeked, err = l.Append(nil)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return l.peeked, err
}

// Append adds at least one line to text, or returns io.EOF.
func (l *Lines) Append(text []byte) ([]byte, error) {
	if l.peeked != nil {
		text, l.peeked = append(text, l.peeked...), nil
		return text, nil
	}
	if l.done {
		return text, io.EOF
	}
	start := len(text)
	text, err := l.read(append(text, l.rest...), start)
	if err != nil {
		return nil, err
	}
	if len(text) == start {
		return text, io.EOF
	}
	block, err := l.decode(withLineFeeds(text[start:]))
	if err != nil {
		return nil, err
	}
	l.lines += bytes.Count(block, []byte{'\n'})
	l.size += int64(len(block))
	if l.size > MaxText {
		return nil, fmt.Errorf("more than the limit of %d GiB of text", MaxText>>30)
	}
	return append(text[:start], block...), nil
}

// read extends text to the end of a line, and keeps what follows for later.
func (l *Lines) read(text []byte, start int) ([]byte, error) {
	for {
		from := len(text)
		text = slices.Grow(text, blockSize)
		for len(text) < from+blockSize {
			n, err := l.source.Read(text[len(text) : from+blockSize])
			text = text[:len(text)+n]
			if errors.Is(err, io.EOF) {
				l.done = true
				return endLastLine(text, start), nil
			} else if err != nil {
				return nil, err
			}
		}
		// A carriage return at the very end may yet be followed by its line feed.
		if end := bytes.LastIndexAny(bytes.TrimSuffix(text[from:], []byte{'\r'}), "\r\n"); end >= 0 {
			l.rest = append(l.rest[:0], text[from+end+1:]...)
			return text[:from+end+1], nil
		}
		if len(text)-start > MaxLine {
			return nil, fmt.Errorf("row %d is longer than the limit of %d MiB", l.lines+1, MaxLine>>20)
		}
	}
}

func endLastLine(text []byte, start int) []byte {
	const endOfFile = "\x1a" // as DOS marks it
	text = text[:start+len(bytes.TrimSuffix(text[start:], []byte(endOfFile)))]
	if len(text) > start && text[len(text)-1] != '\n' {
		text = append(text, '\n')
	}
	return text
}

// withLineFeeds rewrites CR, CR LF and CR CR LF as LF, in place.
func withLineFeeds(text []byte) []byte {
	if bytes.IndexByte(text, '\r') < 0 {
		return text
	}
	out := text[:0]
	for {
		line, rest, found := bytes.Cut(text, []byte{'\r'})
		out = append(out, line...)
		text = rest
		if !found {
			return out
		}
		if !bytes.HasPrefix(rest, []byte("\n")) && !bytes.HasPrefix(rest, []byte("\r\n")) {
			out = append(out, '\n')
		}
	}
}

func (l *Lines) decode(block []byte) ([]byte, error) {
	row := func(at int) int { return l.lines + 1 + bytes.Count(block[:at], []byte{'\n'}) }
	if at := bytes.IndexByte(block, 0); at >= 0 {
		return nil, fmt.Errorf("row %d has a zero byte, so this is not a table of text; if it is one, give its Format.Encoding", row(at))
	}
	if l.encoding == "" {
		l.encoding = guess(block)
		if l.encoding == "" {
			return block, nil
		}
		l.guessed = true
	}
	bad := -1
	switch {
	case l.guessed && l.encoding == western:
		if guess(block) == plainUTF8 && utf8.Valid(block) {
			at := bytes.IndexFunc(block, func(r rune) bool { return r >= utf8.RuneSelf })
			return nil, fmt.Errorf("row %d is UTF-8, but earlier rows are not; save the file in one encoding, or give Format.Encoding", row(at))
		}
		block, _ = charmap.Windows1252.NewDecoder().Bytes(block) // It marks bad bytes, and cannot fail.
		bad = bytes.IndexRune(block, utf8.RuneError)
		if bad >= 0 {
			return nil, fmt.Errorf("row %d is neither UTF-8 nor Windows-1252; give its Format.Encoding, such as shift_jis or windows-1250", row(bad))
		}
	case l.named || !utf8.Valid(block):
		bad = bytes.IndexRune(block, utf8.RuneError)
	}
	if bad >= 0 {
		return nil, fmt.Errorf("row %d is not valid %s; save the file in one encoding, or give another Format.Encoding", row(bad), l.encoding)
	}
	return block, nil
}

// guess returns "" for ASCII. Other encodings seldom form UTF-8 by chance, so
// text that mostly does is UTF-8, if damaged.
func guess(text []byte) string {
	if utf8.Valid(text) {
		if isASCII(text) {
			return ""
		}
		return plainUTF8
	}
	balance := 0
	for _, r := range string(text) {
		if r == utf8.RuneError {
			balance--
		} else if r >= utf8.RuneSelf {
			balance++
		}
	}
	if balance >= 0 {
		return plainUTF8
	}
	return western
}

func isASCII(text []byte) bool {
	var bits uint64
	for ; len(text) >= 8; text = text[8:] {
		bits |= binary.LittleEndian.Uint64(text)
	}
	for _, b := range text {
		bits |= uint64(b)
	}
	return bits&0x8080808080808080 == 0
}
