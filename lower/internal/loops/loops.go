// Package loops holds the passes on the loops of a diagram. [Everywhere] takes any pass
// into their bodies. [Optimize] drops the carries and stacks that nothing needs, and
// moves out of each loop the work that need not be done round by round.
//
// These passes recurse on the nesting of loops, but not on the size of a body.
package loops

import (
	"github.com/rdcc/rdcc/lower/internal/rewrite"
	"github.com/rdcc/rdcc/rdc"
	"github.com/rdcc/rdcc/rdc/prim"
)

// A Pass returns a diagram that computes the same as the one that it is given.
type Pass func(*rdc.Diagram) (*rdc.Diagram, error)

func isLoop(op *rdc.Op) bool { return op.Kind == prim.Scan }

// Everywhere returns a pass that applies the given ones to the body of each
// loop, the innermost first, and then to the diagram itself.
func Everywhere(passes ...Pass) Pass {
	var everywhere Pass
	everywhere = func(d *rdc.Diagram) (*rdc.Diagram, error) {
		d, err := inBodies(d, everywhere)
		if err != nil {
			return nil, err
		}
		return inTurn(d, passes...)
	}
	return everywhere
}

func inTurn(d *rdc.Diagram, passes ...Pass) (_ *rdc.Diagram, err error) {
	for _, pass := range passes {
		d, err = pass(d)
		if err != nil {
			return nil, err
		}
	}
	return d, nil
}

func inBodies(d *rdc.Diagram, pass Pass) (*rdc.Diagram, error) {
	if !d.Contains(isLoop) {
		return d, nil
	}
	done := map[*rdc.Op]*rdc.Op{}
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		if !isLoop(op) {
			return b.Apply(op, in...)
		}
		if done[op] == nil {
			body, err := pass(op.Body)
			if err != nil {
				b.Fail(err)
			}
			done[op] = &rdc.Op{Kind: prim.Scan, Loop: op.Loop, Body: body}
		}
		return b.Apply(done[op], in...)
	})
}

// Optimize prunes the loops of a diagram, inlines the smallest, and hoists work out of the rest.
func Optimize(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(isLoop) {
		return d, nil
	}
	// Hoisting goes by how often a value is used, so equal values are shared first.
	return inTurn(d, prune, Everywhere(inline, hoist, prune, rewrite.Simplify, joinTotals, rewrite.Share))
}

// assemble returns a loop like l, with another body and so many carries and scanned tensors.
func assemble(l rdc.Loop, body *rdc.Diagram, carries, scanned int) *rdc.Op {
	l.Carries, l.Scanned = carries, scanned
	return &rdc.Op{Kind: prim.Scan, Loop: &l, Body: body}
}
