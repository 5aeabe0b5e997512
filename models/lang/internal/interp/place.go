package interp

import (
	"fmt"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

// The limits of one build.
const (
	MaxSteps   = 4_000_000 // an expression or a list's item is a step
	MaxDepth   = 100       // of calls, compositions and definitions within each other
	MaxRank    = 16
	MaxWeights = 1 << 28

	operationSteps    = 8    // the price of a tensor operation, before place.copies
	orthogonalPerStep = 4096 // the multiplications of an orthogonal initialiser that count as a step
)

// run is the state of one build.
type run struct {
	*Module
	builder   *rdc.Builder // the outermost: stages capture its constants and variables
	float     rdc.DType
	outputs   int
	training  bool
	rehearsal bool // the weights will be thrown away

	values  map[string]value // the globals so far
	steps   int
	weights float64
	counted map[string]bool // the paths whose weights are in the sum
}

// place is where in a network the interpreter stands.
type place struct {
	*run
	scope  *models.Scope // nil where there can be no weights
	path   string
	depth  int
	copies int // how many times an operation added here will be copied on its way out
	caller *caller
}

// caller is a call of a block that has not returned.
type caller struct {
	block string
	at    syntax.Pos
	outer *caller
}

func (p place) failf(at syntax.Pos, format string, args ...any) {
	const shown = 5
	err := p.source.Errorf(at, format, args...)
	for c := p.caller; c != nil && len(err.Calls) < shown; c = c.outer {
		site := p.source.Errorf(c.at, "")
		err.Calls = append(err.Calls, fmt.Sprintf("  in %s, used at %s:%d:%d", c.block, site.File, site.Line, site.Column))
	}
	syntax.Throw(err)
}

// check reports the builder's error, if the last operation left one.
func (p place) check(at syntax.Pos) {
	if err := p.builder.Err(); err != nil {
		p.failf(at, "%w", err)
	}
}

func (p place) spend(at syntax.Pos, steps int) {
	if p.steps += steps; p.steps > p.maxSteps {
		p.failf(at, "the model is too large: it takes more than %d steps to build", p.maxSteps)
	}
}

// operate pays for tensor operations before they are added.
func (p place) operate(at syntax.Pos, operations int) {
	p.spend(at, min(max(operations, 0), MaxSteps)*operationSteps*min(p.copies, MaxSteps))
}

// reserve pays for weights before they are allocated. Shared ones count once.
func (p place) reserve(at syntax.Pos, name string, elements float64) {
	if p.scope == nil {
		p.failf(at, "%s can be used only within the model", name)
	}
	if key := fmt.Sprint(p.path, " ", name, " ", elements); !p.counted[key] {
		p.counted[key] = true
		p.weights += max(elements, 0)
	}
	if p.weights > p.maxWeights {
		p.failf(at, "the model is too large: %s takes it beyond %.0f weights", name, p.maxWeights)
	}
}

func (p place) checkRank(at syntax.Pos, rank int) {
	if rank > MaxRank {
		p.failf(at, "a tensor has at most %d axes, not %d", MaxRank, rank)
	}
}

func (p place) deeper(at syntax.Pos) place {
	if p.depth++; p.depth > MaxDepth {
		p.failf(at, "blocks, layers and definitions are nested more than %d deep", MaxDepth)
	}
	return p
}

// named returns the place of a part, whose variables' names start with this place's.
func (p place) named(at syntax.Pos, name string) place {
	const bytesPerStep = 32
	p.path += "." + name
	p.spend(at, len(p.path)/bytesPerStep)
	return p.under(name, func(l models.Layer) models.Layer { return l })
}

// under returns the place that a layer has within a wrapper such as [models.Frozen].
func (p place) under(name string, wrap func(models.Layer) models.Layer) place {
	if p.scope != nil {
		p.scope.CallMany(name, wrap(models.MultiFunc(func(s *models.Scope, _ ...tensor) []tensor {
			p.scope = s
			return nil
		})))
	}
	return p
}
