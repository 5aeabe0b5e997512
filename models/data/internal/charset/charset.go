// Package charset turns text in any encoding, with any line ending, into UTF-8
// lines that end in a line feed.
package charset

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// wide lists the encodings whose ASCII has zero bytes. UTF-32 is first, because
// its mark begins like UTF-16's.
var wide = []struct {
	name, mark string
	encoding   encoding.Encoding
}{
	{"UTF-32LE", "\xff\xfe\x00\x00", utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)},
	{"UTF-32BE", "\x00\x00\xfe\xff", utf32.UTF32(utf32.BigEndian, utf32.UseBOM)},
	{"UTF-16LE", "\xff\xfe", unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)},
	{"UTF-16BE", "\xfe\xff", unicode.UTF16(unicode.BigEndian, unicode.UseBOM)},
}

const byteOrderMark = "\ufeff"

// aliases are Python's names that the web's list lacks.
var aliases = map[string]string{
	"utf-8-sig": "utf-8", "utf16": "utf-16", "utf-16-le": "utf-16le", "utf-16-be": "utf-16be", "latin-1": "latin1",
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "cp950": "big5", "mac-roman": "macintosh",
}

// Open reads r in the named encoding. A byte-order mark overrides the name, and
// without either the text itself decides.
func Open(r io.Reader, name string) (*Lines, error) {
	buffered := bufio.NewReader(r)
	start, err := buffered.Peek(buffered.Size())
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	var named encoding.Encoding
	if name != "" {
		if alias, ok := aliases[strings.ToLower(name)]; ok {
			name = alias
		}
		named, err = htmlindex.Get(name)
		if err != nil {
			return nil, fmt.Errorf("Format.Encoding %q is unknown; try utf-8, utf-16le, windows-1252 or shift_jis", name)
		}
	}
	if bytes.HasPrefix(start, []byte(byteOrderMark)) {
		_, err := buffered.Discard(len(byteOrderMark))
		return &Lines{source: buffered, encoding: plainUTF8}, err
	}
	for _, w := range wide {
		if bytes.HasPrefix(start, []byte(w.mark)) || named == nil && looksWide(start, w.mark) {
			return &Lines{source: w.encoding.NewDecoder().Reader(buffered), encoding: w.name}, nil
		}
	}
	switch named {
	case nil:
		return &Lines{source: buffered}, nil
	case unicode.UTF8:
		return &Lines{source: buffered, encoding: plainUTF8}, nil
	}
	return &Lines{source: named.NewDecoder().Reader(buffered), encoding: name, named: true}, nil
}

// looksWide reports whether text has no zero character, and enough ASCII in the
// width and byte order of the given mark.
func looksWide(text []byte, mark string) bool {
	size, low := len(mark), strings.IndexByte(mark, 0xff)
	ascii, swapped := 0, 0
	for i := 0; i+size <= len(text); i += size {
		switch zeros := bytes.Count(text[i:i+size], []byte{0}); {
		case zeros == size || size == 4 && zeros < 2:
			return false
		case zeros == size-1 && text[i+low] != 0:
			ascii++
		case zeros == size-1:
			swapped++
		}
	}
	return ascii > 2*swapped && ascii*size*20 > len(text)
}
