package xlsx

import (
	"archive/zip"
	"bufio"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

const (
	maxPart = 8 << 30
	// Past freePart, a part may be maxInflation times its packed size. Real
	// sheets reach about 30, since every cell has a different address.
	freePart     = 16 << 20
	maxInflation = 200
	maxToken     = 1 << 20
	maxDepth     = 100
)

// An archive is a workbook's parts, by their names in lower case.
type archive map[string]*zip.File

func openArchive(r io.ReaderAt, size int64) (archive, error) {
	packed, err := zip.NewReader(r, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
		return nil, fmt.Errorf("the workbook is damaged or cut short: %w", err)
	}
	a := archive{}
	for _, file := range packed.File {
		if file.CompressedSize64 > uint64(size) {
			return nil, errors.New("the workbook declares more than it holds")
		}
		a[partName(file.Name)] = file
	}
	return a, nil
}

func partName(name string) string {
	return strings.ToLower(path.Clean("/" + strings.ReplaceAll(name, `\`, "/")))
}

// A part is a stream of XML elements.
type part struct {
	name    string
	size    int64
	source  *bufio.Reader
	decoder *xml.Decoder
	budget  int // the bytes that the current token may yet take
	depth   int
}

func (a archive) open(name string) (*part, error) {
	file := a[partName(name)]
	if file == nil {
		return nil, fmt.Errorf("the workbook is damaged: it lacks the part %q", name)
	}
	// Package zip fails as soon as a part outgrows the size that it declares.
	if size := file.UncompressedSize64; size > maxPart || size > freePart && size/maxInflation > file.CompressedSize64 {
		return nil, fmt.Errorf("the part %q unpacks to %d bytes, past the limit of %d GiB or %d times its packed size", name, size, maxPart>>30, maxInflation)
	}
	r, err := file.Open() // Closing it would only return a buffer to a pool.
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %q: %w", name, err)
	}
	p := &part{name: name, size: int64(file.UncompressedSize64), source: bufio.NewReader(r)}
	p.decoder = xml.NewDecoder(p)
	return p, nil
}

// ReadByte feeds the decoder, which would otherwise buffer a token of any size.
func (p *part) ReadByte() (byte, error) {
	if p.budget--; p.budget < 0 {
		return 0, fmt.Errorf("a cell or tag is longer than the limit of %d MiB", maxToken>>20)
	}
	return p.source.ReadByte()
}

// Read makes a part an [io.Reader], as the decoder asks, though it prefers ReadByte.
func (p *part) Read(buffer []byte) (int, error) { return p.source.Read(buffer) }

func (p *part) token() (xml.Token, error) {
	p.budget = maxToken
	token, err := p.decoder.RawToken()
	switch token.(type) {
	case xml.StartElement:
		if p.depth++; p.depth > maxDepth {
			err = errors.New("elements nest too deeply")
		}
	case xml.EndElement:
		p.depth--
	}
	if errors.Is(err, io.EOF) {
		if p.depth == 0 {
			return nil, err
		}
		err = io.ErrUnexpectedEOF
	}
	if err != nil {
		return nil, fmt.Errorf("the workbook is damaged: %q: %w", p.name, err)
	}
	return token, nil
}

// each visits every element in order. Visit may read the element's content.
func (p *part) each(visit func(element) error) error { return p.within(-1, visit) }

// within visits the elements up to the end of the one that is open at a depth.
func (p *part) within(depth int, visit func(element) error) error {
	for p.depth >= depth {
		token, err := p.token()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if start, ok := token.(xml.StartElement); ok {
			if err := visit(element(start)); err != nil {
				return err
			}
		}
	}
	return nil
}

// appendText reads the content of the element that has just opened.
func (p *part) appendText(text []byte) ([]byte, error) {
	for depth := p.depth; p.depth >= depth; {
		token, err := p.token()
		if err != nil {
			return nil, err
		}
		if more, ok := token.(xml.CharData); ok {
			text = append(text, more...)
			if len(text) > maxToken {
				return nil, fmt.Errorf("a cell is longer than the limit of %d MiB", maxToken>>20)
			}
		}
	}
	return text, nil
}

type element xml.StartElement

func (e element) is(name string) bool { return e.Name.Local == name }

func (e element) get(name string) string {
	for _, attribute := range e.Attr {
		if attribute.Name.Local == name {
			return attribute.Value
		}
	}
	return ""
}

// isTrue reads a boolean of XML Schema.
func isTrue(value string) bool { return value == "1" || value == "true" }
