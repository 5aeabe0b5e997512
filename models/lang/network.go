package lang

import (
	"github.com/rdcc/rdcc/models"
	"github.com/rdcc/rdcc/rdc"
)

type network struct {
	program *Program
	outputs int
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
	if err := s.Builder().Err(); err != nil {
		return []rdc.Value{s.Fail(err)}
	}
	out, err := n.program.module.Model(s, n.outputs, in)
	if err != nil {
		return []rdc.Value{s.Restate(err)}
	}
	return out
}

// Loss returns the file's loss, or nil if it declares none.
func (p *Program) Loss() models.Loss {
	if !p.module.HasLoss() {
		return nil
	}
	return func(output, target rdc.Value) rdc.Value {
		b := output.Builder()
		if !output.Valid() || b.Err() != nil {
			return output
		}
		loss, err := p.module.Loss(output, target)
		if err != nil {
			return b.Restate(err)
		}
		return loss
	}
}
