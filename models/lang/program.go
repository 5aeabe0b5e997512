package lang

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"github.com/rdcc/rdcc/models/lang/internal/interp"
	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

// Error is a mistake in a source. It has the fields File, Line, Column and
// Message. The first line of its text stands alone; the others show the source
// line with a caret, and the blocks that led there.
type Error = syntax.Error

// Program is a parsed .rdc file. Get one from [Parse]. It is safe for concurrent use.
type Program struct {
	source     *syntax.Source
	module     *interp.Module
	parameters []interp.Input // at least one
	examples   func() ([]rdc.Type, bool)
}

// Parse reads a program and checks its names. Errors start with the filename.
// The source is UTF-8, or UTF-16 after a byte-order mark.
func Parse(filename string, source []byte) (*Program, error) {
	text, err := syntax.Decode(filename, source)
	if err != nil {
		return nil, err
	}
	module, err := interp.Load(text)
	if err != nil {
		return nil, err
	}
	p := &Program{source: text, module: module}
	p.parameters = module.Parameters(p.Outputs())
	if len(p.parameters) == 0 {
		p.parameters = []interp.Input{{Name: "x"}}
	}
	p.examples = sync.OnceValues(p.findExamples)
	return p, nil
}

// ParseFile is [Parse] on a file's content.
func ParseFile(path string) (*Program, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = file.Close() }()
	source, err := io.ReadAll(io.LimitReader(file, syntax.MaxSize+1))
	if err != nil {
		return nil, err
	}
	return Parse(path, source)
}

// Name is the file's name, without its folder and ".rdc".
func (p *Program) Name() string { return strings.TrimSuffix(filepath.Base(p.source.File), ".rdc") }

// Source is the program's text, in UTF-8 with "\n" between lines.
func (p *Program) Source() string { return p.source.Text }

// Reconstructs reports whether the file says that the target is the input.
func (p *Program) Reconstructs() bool { return p.module.Reconstructs }

// Outputs returns the number of outputs to use when there is no data: the
// file's, or else 10.
func (p *Program) Outputs() int {
	if p.module.Outputs == 0 {
		return 10
	}
	return p.module.Outputs
}
