// Package syntax turns .rdc text into a tree, and reports errors at places in it.
package syntax

import (
	"bytes"
	"errors"
	"fmt"
	"strings"
	"unicode"
	"unicode/utf8"

	encoding "golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// The limits of a source.
const (
	MaxSize    = 1 << 18 // in bytes
	MaxNesting = 200     // of expressions and statements
	MaxWord    = 256     // the bytes of a name, number or string
)

// Source is a file's text, in UTF-8 with "\n" between lines.
type Source struct{ File, Text string }

// Pos is a byte offset in a source's text.
type Pos int

var lineEnds = strings.NewReplacer("\r\r\n", "\n", "\r\n", "\n", "\r", "\n", "\u0085", "\n", "\u2028", "\n", "\u2029", "\n")

// Decode reads UTF-8, or UTF-16 after a byte-order mark, with any line ending.
// Bytes that are neither become U+FFFD, which only comments and strings may hold.
func Decode(file string, content []byte) (*Source, error) {
	if len(content) > MaxSize {
		return nil, fmt.Errorf("%s is too large: a model's source has at most %d bytes", file, MaxSize)
	}
	text, _, err := transform.Bytes(encoding.BOMOverride(transform.Nop), content)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	if bytes.IndexByte(text, 0) >= 0 {
		return nil, fmt.Errorf("%s is not UTF-8 text: it has zero bytes", file)
	}
	// Joining files leaves marks in the middle.
	clean := strings.ReplaceAll(strings.ToValidUTF8(string(text), "\ufffd"), "\ufeff", "")
	if len(clean) > MaxSize {
		return nil, fmt.Errorf("%s is too large: a model's source has at most %d bytes in UTF-8", file, MaxSize)
	}
	return &Source{file, lineEnds.Replace(clean)}, nil
}

// Error is a mistake at a place in a source.
type Error struct {
	File         string
	Line, Column int // from 1; a column counts characters
	Message      string
	Excerpt      string   // the source line, and a caret beneath the column
	Calls        []string // the blocks that led there, innermost first

	cause error
}

// Error returns a first line that stands alone, and then the excerpt and the calls.
func (e *Error) Error() string {
	headline := fmt.Sprintf("%s:%d:%d: %s", e.File, e.Line, e.Column, e.Message)
	return strings.Join(append([]string{headline, e.Excerpt}, e.Calls...), "\n")
}

// Unwrap returns the error of the layer or operation that failed, if there is one.
func (e *Error) Unwrap() error { return e.cause }

// Errorf makes an error at a position. It wraps an error that is formatted with %w.
func (s *Source) Errorf(at Pos, format string, args ...any) *Error {
	before, after := s.Text[:at], s.Text[at:]
	line := 1 + strings.Count(before, "\n")
	before = before[strings.LastIndexByte(before, '\n')+1:]
	after, _, _ = strings.Cut(after, "\n")
	message := fmt.Errorf(format, args...)
	return &Error{
		File: s.File, Line: line, Column: 1 + utf8.RuneCountInString(before),
		Message: printable(message.Error()), Excerpt: excerpt([]rune(before), []rune(after)),
		cause: errors.Unwrap(message),
	}
}

func excerpt(before, after []rune) string {
	const reach, indent = 80, "    "
	if len(before) > reach {
		before = append([]rune("…"), before[len(before)-reach:]...)
	}
	if len(after) > reach {
		after = append(after[:reach], '…')
	}
	return indent + printable(string(before)+string(after)) + "\n" + indent + strings.Repeat(" ", len(before)) + "^"
}

// printable keeps a source from sending control codes to a terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsPrint(r) {
			return r
		}
		return ' '
	}, text)
}

// bailout carries an error up to [Catch], as in go/parser.
type bailout struct{ err *Error }

// Throw abandons the work that [Catch] is running.
func Throw(err *Error) { panic(bailout{err}) }

// Failf throws an error at a position.
func (s *Source) Failf(at Pos, format string, args ...any) { Throw(s.Errorf(at, format, args...)) }

// Catch runs work, and returns the error that it throws, if any.
func Catch(work func()) (err error) {
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case bailout:
			err = thrown.err
		default:
			panic(thrown)
		}
	}()
	work()
	return nil
}
