// Package interp gives a parsed .rdc file its meaning. It resolves names, and
// evaluates definitions into an [rdc.Builder].
package interp

import (
	"errors"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/models/lang/internal/syntax"
	"github.com/rdcc/rdcc/rdc"
)

// Module is a file whose names are all resolved. It is immutable.
type Module struct {
	Inputs       []rdc.Type // of one example; nil if not declared
	Outputs      int        // 0 if not declared
	Reconstructs bool

	source  *syntax.Source
	globals map[string]*syntax.Statement
	blocks  map[string]*function

	maxSteps   int
	maxWeights float64
}

// Load parses a source and checks its names.
func Load(source *syntax.Source) (*Module, error) {
	definitions, err := syntax.Parse(source)
	if err != nil {
		return nil, err
	}
	m := &Module{
		source: source, globals: map[string]*syntax.Statement{}, blocks: map[string]*function{},
		maxSteps: MaxSteps, maxWeights: MaxWeights,
	}
	return m, syntax.Catch(func() {
		m.resolve(definitions)
		m.readSettings()
	})
}

func (m *Module) readSettings() {
	p := m.start(rdc.NewBuilder(), rdc.F32, 0)
	if s := m.globals["outputs"]; s != nil {
		a := argument{p.global("outputs", s.At), s.At, "outputs"}
		if m.Outputs = p.toInt(a); m.Outputs < 1 {
			p.refuse(a, "at least 1")
		}
	}
	if s := m.globals["input"]; s != nil {
		p.outputs = m.Outputs
		for _, item := range items(p.global("input", s.At)) {
			m.Inputs = append(m.Inputs, p.toType(argument{item, s.At, "input"}))
		}
		if wanted := max(1, len(m.Parameters(max(1, m.Outputs)))); len(m.Inputs) != wanted {
			p.failf(s.At, "the model takes %s, but this has %s: for several, list them as in [i32[16], f32[16]]",
				plural(wanted, "input"), plural(len(m.Inputs), "type"))
		}
	}
	m.Reconstructs = m.globals["target"] != nil
}

// HasLoss reports whether the file defines a loss.
func (m *Module) HasLoss() bool { return m.globals["loss"] != nil }

func (m *Module) start(b *rdc.Builder, float rdc.DType, outputs int) place {
	r := &run{Module: m, builder: b, float: float, outputs: outputs, values: map[string]value{}, counted: map[string]bool{}}
	return place{run: r, copies: 1}
}

// Model adds the model to a scope.
func (m *Module) Model(s *models.Scope, outputs int, in []rdc.Value) (out []rdc.Value, err error) {
	err = syntax.Catch(func() { out = m.within(s, outputs).model(in) })
	return out, err
}

// Rehearse is [Module.Model] for a scope that will be thrown away, so it draws
// no weights. It returns how many steps it took.
func (m *Module) Rehearse(s *models.Scope, outputs int, in []rdc.Value) (int, error) {
	p := m.within(s, outputs)
	p.rehearsal = true
	err := syntax.Catch(func() { p.model(in) })
	return p.steps, err
}

func (m *Module) within(s *models.Scope, outputs int) place {
	p := m.start(s.Builder(), s.DType(), outputs)
	p.scope, p.training = s, s.Training()
	return p
}

// Loss adds the loss to the output's builder.
func (m *Module) Loss(output, target rdc.Value) (loss rdc.Value, err error) {
	if !output.Valid() || !target.Valid() {
		return loss, errors.New("the loss needs an output and a target")
	}
	float, shape := rdc.F32, append([]int{1}, output.Shape()[min(output.Rank(), 1):]...)
	if output.DType() == rdc.F64 {
		float = rdc.F64
	}
	p := m.start(output.Builder(), float, shape[len(shape)-1])
	err = syntax.Catch(func() {
		out := p.enter("loss", []tensor{output, target})
		if len(out) != 1 || out[0].Rank() != 0 || !out[0].DType().IsFloat() {
			p.failf(m.globals["loss"].At, "the loss must be one float scalar, such as a mean, not %s", describe(bundle(out)))
		}
		loss = out[0]
	})
	return loss, err
}

func (p place) model(in []tensor) []tensor {
	out, at := p.enter("model", in), p.globals["model"].At
	if len(out) != 1 {
		p.failf(at, "the model must have one output, not %d: %s", len(out), describe(listOf(out)))
	}
	if len(in) > 0 && in[0].Rank() > 0 && (out[0].Rank() == 0 || out[0].Dim(0) != in[0].Dim(0)) {
		p.failf(at, "the model takes %v to %v, but its first axis must stay the batch", in[0], out[0])
	}
	return out
}

// enter applies the global layer of the given name.
func (p place) enter(name string, in []tensor) []tensor {
	at := p.globals[name].At
	return p.feed(p.toLayer(argument{p.global(name, at), at, name}), in)
}

// global evaluates a definition when it is first needed.
func (p place) global(name string, at syntax.Pos) value {
	if block := p.blocks[name]; block != nil {
		return block.layer(at)
	}
	if p.values[name] == nil {
		top := frame{place: place{run: p.run, depth: p.depth, copies: 1}.deeper(at)}
		p.values[name] = top.evaluate(p.globals[name].Value)
	}
	return p.values[name]
}
