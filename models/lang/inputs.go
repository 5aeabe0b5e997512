package lang

import (
	"errors"
	"slices"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// Input returns the type of one example to use when there is no data: the
// file's, or else the first that the model accepts of a few usual ones. If it
// accepts none the result is false, with a type on which to see why. Of several
// inputs it gives the first.
func (p *Program) Input() (rdc.Type, bool) {
	inputs, ok := p.Inputs()
	return inputs[0].Type, ok
}

// Inputs is [Program.Input] for each input of the model. They are named after the
// parameters of the block that it starts with. Any other model has the one input x.
func (p *Program) Inputs() ([]rdc.Port, bool) {
	examples, ok := p.examples()
	return p.ports(examples), ok
}

// InputNames returns the names of [Program.Inputs], without the work of finding their types.
func (p *Program) InputNames() []string {
	var names []string
	for _, parameter := range p.parameters {
		names = append(names, parameter.Name)
	}
	return names
}

func (p *Program) ports(examples []rdc.Type) []rdc.Port {
	ports := make([]rdc.Port, len(examples))
	for i, example := range examples {
		ports[i] = rdc.Port{Name: p.parameters[i].Name, Type: example.DType.Of(example.Shape...)}
	}
	return ports
}

// The types that are tried when a file declares none.
var (
	usualAlone = []rdc.Type{
		rdc.F32.Of(64), rdc.F32.Of(1, 28, 28), rdc.F32.Of(28, 28), rdc.I32.Of(64), rdc.F32.Of(3, 32, 32), rdc.F32.Of(784), rdc.F32.Of(1),
	}
	usualAmongOthers = []rdc.Type{
		rdc.F32.Of(16), rdc.I32.Of(16), rdc.Bool.Of(16), rdc.I32.Of(), rdc.F32.Of(1), rdc.F32.Of(1, 28, 28), rdc.F32.Of(3, 32, 32),
	}
)

func (p *Program) findExamples() ([]rdc.Type, bool) {
	if p.module.Inputs != nil {
		return p.module.Inputs, true
	}
	choices := make([][]rdc.Type, len(p.parameters))
	for i, parameter := range p.parameters {
		choices[i] = usualAlone
		if len(p.parameters) > 1 {
			choices[i] = preferring(usualAmongOthers, parameter.Admits)
		}
		if parameter.Example != nil {
			choices[i] = slices.Concat([]rdc.Type{*parameter.Example}, choices[i])
		}
	}
	return p.search(choices)
}

// Choose picks a type of example for each input, from choices that are in order of
// preference. It follows the file's declarations and patterns, and beyond those what
// the model accepts. It suits the field of that name in package data's Options.
// It returns nil unless there is a choice for every input.
func (p *Program) Choose(choices [][]rdc.Type) []rdc.Type {
	isEmpty := func(types []rdc.Type) bool { return len(types) == 0 }
	if len(choices) != len(p.parameters) || slices.ContainsFunc(choices, isEmpty) {
		return nil
	}
	narrowed := make([][]rdc.Type, len(choices))
	for i, parameter := range p.parameters {
		narrowed[i] = preferring(choices[i], parameter.Admits)
		if p.module.Inputs != nil {
			declared := p.module.Inputs[i]
			narrowed[i] = preferring(narrowed[i], func(t rdc.Type) bool { return t.DType == declared.DType })
			narrowed[i] = preferring(narrowed[i], func(t rdc.Type) bool { return t.Rank() == declared.Rank() })
		}
	}
	chosen, _ := p.search(narrowed)
	return chosen
}

// preferring returns the types that pass a test, or all if none does.
func preferring(types []rdc.Type, passes func(rdc.Type) bool) []rdc.Type {
	passed := slices.DeleteFunc(slices.Clone(types), func(t rdc.Type) bool { return !passes(t) })
	if len(passed) == 0 {
		return types
	}
	return passed
}

// An attempt is how far the model gets on some types of example.
type attempt struct {
	examples []rdc.Type
	steps    int
	accepted bool
}

// search looks for types that the model accepts. There are too many combinations to try,
// so it climbs: it changes one input at a time while that gets the model further. If
// nothing is accepted, the attempt that got furthest shows the real mistake.
func (p *Program) search(choices [][]rdc.Type) ([]rdc.Type, bool) {
	var preferred, floats []rdc.Type
	for _, types := range choices {
		preferred = append(preferred, types[0])
		floats = append(floats, preferring(types, func(t rdc.Type) bool { return t.DType.IsFloat() })[0])
	}
	best := p.climb(choices, preferred)
	// Integers that are joined and then used as floats can only change together.
	if !best.accepted && !slices.EqualFunc(preferred, floats, rdc.Type.Equal) {
		if other := p.climb(choices, floats); other.accepted || other.steps > best.steps {
			best = other
		}
	}
	return best.examples, best.accepted
}

func (p *Program) climb(choices [][]rdc.Type, start []rdc.Type) attempt {
	best := p.rehearse(start)
	for improved := true; improved && !best.accepted; {
		improved = false
		for i, types := range choices {
			for _, example := range types {
				if best.accepted || example.Equal(best.examples[i]) {
					continue
				}
				changed := slices.Clone(best.examples)
				changed[i] = example
				if next := p.rehearse(changed); next.accepted || next.steps > best.steps {
					best = next
					improved = len(choices) > 1
				}
			}
		}
	}
	return best
}

var errRehearsed = errors.New("the rehearsal is over")

func (p *Program) rehearse(examples []rdc.Type) attempt {
	result := attempt{examples: examples}
	// Only a model hands out scopes. Failing spares it the second mode.
	_, _ = models.NewMany(models.MultiFunc(func(s *models.Scope, in ...rdc.Value) []rdc.Value {
		steps, err := p.module.Rehearse(s, p.Outputs(), in)
		result.steps, result.accepted = steps, err == nil
		return []rdc.Value{s.Fail(errRehearsed)}
	}), p.ports(examples), models.Options{})
	return result
}
