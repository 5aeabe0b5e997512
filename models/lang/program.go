package lang

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"

	"github.com/rdcc/rdcc/models"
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
	source *syntax.Source
	module *interp.Module
	input  func() (rdc.Type, bool)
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
	p.input = sync.OnceValues(p.findInput)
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

// Input returns the type of one example to use when there is no data: the
// file's, or else the first that the model accepts of a few usual ones. If it
// accepts none the result is false, with a type on which to see why.
func (p *Program) Input() (rdc.Type, bool) {
	input, ok := p.input()
	return input.DType.Of(input.Shape...), ok
}

func (p *Program) findInput() (rdc.Type, bool) {
	if p.module.Input != nil {
		return *p.module.Input, true
	}
	candidates := []rdc.Type{rdc.F32.Of(64), rdc.F32.Of(1, 28, 28), rdc.F32.Of(28, 28), rdc.I32.Of(64), rdc.F32.Of(3, 32, 32), rdc.F32.Of(784), rdc.F32.Of(1)}
	if fitting, ok := p.module.PatternInput(p.Outputs(), 16); ok {
		candidates = slices.Insert(candidates, 0, fitting)
	}
	// If none fits, the one that got furthest shows the real mistake.
	best, furthest := candidates[0], -1
	for _, input := range candidates {
		progress, err := p.rehearse(input)
		if err == nil {
			return input, true
		}
		if progress > furthest {
			best, furthest = input, progress
		}
	}
	return best, false
}

var errRehearsed = errors.New("the rehearsal is over")

// rehearse returns how many steps the model gets through on a type of example,
// and its error.
func (p *Program) rehearse(input rdc.Type) (steps int, err error) {
	// Only models.New hands out scopes. Failing spares it the second mode.
	_, _ = models.New(models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		steps, err = p.module.Rehearse(s, p.Outputs(), []rdc.Value{x})
		return s.Fail(errRehearsed)
	}), input, models.Options{})
	return steps, err
}
