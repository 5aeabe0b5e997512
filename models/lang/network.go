package lang

import (
	"errors"
	"fmt"
	"sync"

	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

// A builder keeps its first error for good, and an operation's own error knows
// nothing of the source. So the model and the loss are first rehearsed on a
// builder that is thrown away, and only an error with a position reaches the real one.

type network struct {
	program   *Program
	outputs   int
	rehearsed sync.Map // the modes and types of example that have passed
}

// Network returns the model for so many classes or regression outputs.
func (p *Program) Network(outputs int) models.Layer { return &network{program: p, outputs: outputs} }

// ProgramOf returns the program whose [Program.Network] made a layer, or nil.
func ProgramOf(layer models.Layer) *Program {
	if n, ok := layer.(*network); ok {
		return n.program
	}
	return nil
}

// Build implements [models.Layer].
func (n *network) Build(s *models.Scope, in ...rdc.Value) []rdc.Value {
	var out []rdc.Value
	err := s.Builder().Err()
	if err == nil {
		err = n.rehearseOnce(s, in)
	}
	if err == nil {
		out, err = n.program.module.Model(s, n.outputs, in)
	}
	if err != nil {
		return []rdc.Value{s.Fail(err)}
	}
	return out
}

func (n *network) rehearseOnce(s *models.Scope, in []rdc.Value) error {
	key, types := fmt.Sprint(s.Training(), s.DType()), make([]rdc.Type, len(in))
	for i, x := range in {
		types[i] = x.Type()
		key += fmt.Sprint(x.DType(), x.Shape()[min(x.Rank(), 1):])
	}
	if _, passed := n.rehearsed.Load(key); passed {
		return nil
	}
	_, err := n.program.rehearse(n.outputs, s.DType(), s.Training(), types...)
	if err == nil {
		n.rehearsed.Store(key, true)
	}
	return err
}

var errRehearsed = errors.New("the rehearsal is over")

// rehearse returns how many steps the model got through, and its error.
func (p *Program) rehearse(outputs int, dtype rdc.DType, training bool, types ...rdc.Type) (steps int, err error) {
	// Only models.New hands out scopes, one for each mode.
	_, _ = models.New(models.Func(func(s *models.Scope, x rdc.Value) rdc.Value {
		if s.Training() != training {
			return x
		}
		in := make([]rdc.Value, len(types))
		for i, t := range types {
			in[i] = s.Builder().Input("", t)
		}
		steps, err = p.module.Rehearse(s, outputs, in)
		return s.Fail(errRehearsed)
	}), dtype.Of(), models.Options{})
	return steps, err
}

// Loss returns the file's loss, or nil if it declares none.
func (p *Program) Loss() models.Loss {
	if !p.module.HasLoss() {
		return nil
	}
	return func(output, target rdc.Value) rdc.Value {
		if !output.Valid() {
			return output
		}
		scratch := rdc.NewBuilder()
		loss, err := p.module.Loss(scratch.Input("", output.Type()), scratch.Input("", target.Type()))
		if err == nil {
			loss, err = p.module.Loss(output, target)
		}
		if err != nil {
			return output.Builder().Fail(err)
		}
		return loss
	}
}
