package loops

import (
	"slices"

	"github.com/rdcc/rdcc/lower/internal/flow"
	"github.com/rdcc/rdcc/rdc"
)

// narrowed is a loop without some of its operands and results.
type narrowed struct {
	op                *rdc.Op
	operands, results []int // the positions that those of op had
}

// prune is dead-code elimination through loops. It goes backwards, and narrows each
// loop to its live results. The operands that it then still has are live in turn.
func prune(d *rdc.Diagram) (*rdc.Diagram, error) {
	if !d.Contains(isLoop) {
		return d, nil
	}
	g, err := flow.Of(d)
	if err != nil {
		return nil, err
	}
	isLive := make([]bool, len(g.Values))
	markLive := func(values []int) {
		for _, v := range values {
			isLive[v] = true
		}
	}
	markLive(g.Outputs)
	loops := map[int]narrowed{}
	for i, n := range slices.Backward(g.Nodes) {
		liveResults := flow.Pick(isLive, n.Results)
		switch {
		case !slices.Contains(liveResults, true):
		case isLoop(n.Op):
			loops[i], err = narrow(n.Op, liveResults)
			if err != nil {
				return nil, err
			}
			markLive(flow.Pick(n.Operands, loops[i].operands))
		default:
			markLive(n.Operands)
		}
	}

	visited := 0
	return d.Rewrite(func(b *rdc.Builder, op *rdc.Op, in []rdc.Value) []rdc.Value {
		loop, isNarrowed := loops[visited]
		visited++
		// The old loop stands in for the dead results, and is dropped with their readers.
		results := b.Apply(op, in...)
		if isNarrowed {
			for k, v := range b.Apply(loop.op, flow.Pick(in, loop.operands)...) {
				results[loop.results[k]] = v
			}
		}
		return results
	})
}

func narrow(op *rdc.Op, liveResults []bool) (narrowed, error) {
	l := *op.Loop
	results, err := neededResults(op, liveResults)
	if err != nil {
		return narrowed{}, err
	}
	all := make([]int, len(op.Body.Inputs()))
	for i := range all {
		all[i] = i
	}
	body, err := restrict(op.Body, all, results)
	if err != nil {
		return narrowed{}, err
	}
	body, err = prune(body)
	if err != nil {
		return narrowed{}, err
	}
	g, err := flow.Of(body)
	if err != nil {
		return narrowed{}, err
	}

	carries, _ := slices.BinarySearch(results, l.Carries)
	operands := slices.Clone(results[:carries])
	firstInvariant := l.Carries + l.Scanned
	for _, i := range all[l.Carries:] {
		isLimit := l.Limited && i == firstInvariant
		if isLimit || g.Values[g.Inputs[i]].Uses > 0 {
			operands = append(operands, i)
		}
	}
	notInvariant, _ := slices.BinarySearch(operands, firstInvariant)
	body, err = restrict(body, operands, nil)
	return narrowed{assemble(l, body, carries, notInvariant-carries), operands, results}, err
}

// neededResults lists the live results of a loop, its condition, and
// every carry on which one of those depends in some later round.
func neededResults(op *rdc.Op, liveResults []bool) ([]int, error) {
	g, err := flow.Of(op.Body)
	if err != nil {
		return nil, err
	}
	isNeeded := slices.Clone(liveResults)
	if op.Loop.Conditional {
		isNeeded[0] = true
	}
	var pending []int
	for j, v := range g.Outputs {
		if isNeeded[j] {
			pending = append(pending, v)
		}
	}
	isVisited := make([]bool, len(g.Nodes))
	for len(pending) > 0 {
		v := pending[len(pending)-1]
		pending = pending[:len(pending)-1]
		node := g.Values[v].Node
		switch {
		case node >= 0 && !isVisited[node]:
			isVisited[node] = true
			pending = append(pending, g.Nodes[node].Operands...)
		case v < op.Loop.Carries && !isNeeded[v]: // a graph's first values are its inputs
			isNeeded[v] = true
			pending = append(pending, g.Outputs[v])
		}
	}
	var needed []int
	for j := range isNeeded {
		if isNeeded[j] {
			needed = append(needed, j)
		}
	}
	return needed, nil
}

// restrict returns a diagram with only some of its inputs, which must include all that are
// read, and some of its outputs. No outputs means all.
func restrict(d *rdc.Diagram, inputs, outputs []int) (*rdc.Diagram, error) {
	b := rdc.NewBuilder()
	ports := d.Inputs()
	in := make([]rdc.Value, len(ports))
	for _, i := range inputs {
		in[i] = b.Input("", ports[i].Type)
	}
	for i, p := range ports {
		if !in[i].Valid() {
			in[i] = b.Full(p.Type, 0)
		}
	}
	out := b.Inline(d, in...)
	if outputs != nil {
		out = flow.Pick(out, outputs)
	}
	return b.Build(out...)
}
