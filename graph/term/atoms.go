package term

import (
	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// atoms is the table of what leaves stand for. It only grows, so a term shares
// it with its builder. Each row has a value and three lists:
//
//	kind       value              first        second       third
//	Generator  operation label    source type  target type
//	Identity                      type
//	Twist                         upper type   lower type
//	Spider                        source       target       wire labels
//	Embedded   index in diagrams
type atoms struct {
	values   []int32
	ends     []int32 // where each list ends in lists
	lists    []int32
	diagrams []*graph.Diagram
}

// An atom is a row of the table, with the kind that says how to read it.
type atom struct {
	kind                 Kind
	value                int32
	first, second, third []int32
	diagram              *graph.Diagram
}

func (table *atoms) add(a atom) (row int32, err error) {
	if err := bulk.CheckLength(int64(len(table.lists)) + a.size()); err != nil {
		return 0, err
	}
	if a.kind == Embedded {
		a.value = int32(len(table.diagrams))
		table.diagrams = append(table.diagrams, a.diagram)
	}
	for _, list := range [...][]int32{a.first, a.second, a.third} {
		table.lists = append(table.lists, list...)
		table.ends = append(table.ends, int32(len(table.lists)))
	}
	table.values = append(table.values, a.value)
	return int32(len(table.values) - 1), nil
}

// atom returns what a leaf stands for.
func (t *Term) atom(leaf int) atom {
	row := int(t.leaves[leaf])
	start := int32(0)
	if row > 0 {
		start = t.atoms.ends[3*row-1]
	}
	ends, lists := t.atoms.ends[3*row:], t.atoms.lists
	a := atom{
		kind: t.kinds[2*leaf], value: t.atoms.values[row],
		first: lists[start:ends[0]], second: lists[ends[0]:ends[1]], third: lists[ends[1]:ends[2]],
	}
	if a.kind == Embedded {
		a.diagram = t.atoms.diagrams[a.value]
	}
	return a
}

// size is at least the length of every array in the atom's diagram.
func (a atom) size() int64 {
	size := int64(len(a.first)) + int64(len(a.second)) + int64(len(a.third))
	if d := a.diagram; d != nil {
		size += int64(d.Wires()) + int64(len(d.Source())) + int64(len(d.Target()))
		for operation := range d.Operations() {
			size += int64(1 + len(d.Inputs(operation)) + len(d.Outputs(operation)))
		}
	}
	return size
}
