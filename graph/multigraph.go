package graph

import (
	"cmp"
	"fmt"

	"github.com/rdcc/rdcc/graph/array"
	"github.com/rdcc/rdcc/graph/finfun"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A Multigraph is the paper's bipartite multigraph G: wires and operations are
// the two kinds of node, and an edge attaches a wire to a port. It is plain
// data, which [New] validates.
type Multigraph struct {
	WireLabels      []Label // wn
	OperationLabels []Label // xn
	Inputs, Outputs Edges
}

// Edges is a table with a row for each edge, in any order.
type Edges struct {
	Wire      []int32 // wi or wo
	Operation []int32 // xi or xo
	Port      []int32 // pi or po
}

// Multigraph returns the graph of d, with edges sorted by operation and port.
// The slices are read-only.
func (d *Diagram) Multigraph() Multigraph {
	d = d.orEmpty()
	edges := func(ports finfun.Segmented) Edges {
		return Edges{ports.Values().Table(), ports.Owners().Table(), ports.Positions().Table()}
	}
	return Multigraph{d.WireLabels(), d.OperationLabels(), edges(d.inputs), edges(d.outputs)}
}

// New returns the diagram (source, target, g). The graph must be well formed:
// each operation's input ports, and its output ports, are numbered from zero
// without gaps and have one edge each. The slices are copied.
func New(source, target []int32, g Multigraph) (*Diagram, error) {
	return g.diagram(source, target, copied)
}

// Adopt is [New] without the copy, for edges that are sorted by operation and port.
// Others are sorted into new memory. The slices must not change afterwards.
func Adopt(source, target []int32, g Multigraph) (*Diagram, error) {
	return g.diagram(source, target, shared)
}

func (g Multigraph) diagram(source, target []int32, use ownership) (*Diagram, error) {
	wires, wireErr := use.labelling("wire", g.WireLabels)
	operations, operationErr := use.labelling("operation", g.OperationLabels)
	inputs, inputErr := g.ports(g.Inputs, "input", use)
	outputs, outputErr := g.ports(g.Outputs, "output", use)
	if err := cmp.Or(wireErr, operationErr, inputErr, outputErr); err != nil {
		return nil, err
	}
	d := Diagram{wires: wires, operations: operations, inputs: inputs, outputs: outputs}
	return d.withBoundary(source, target, use)
}

// ports checks the edges of one side, and groups their wires by operation.
func (g Multigraph) ports(edges Edges, side string, use ownership) (finfun.Segmented, error) {
	if len(edges.Operation) != len(edges.Wire) || len(edges.Port) != len(edges.Wire) {
		return finfun.Segmented{}, fmt.Errorf("the %s edges have %d wires, %d operations and %d ports", side, len(edges.Wire), len(edges.Operation), len(edges.Port))
	}
	if !g.isSorted(edges) {
		return g.sort(edges, side)
	}
	offsets := bulk.RunStarts(edges.Operation, len(g.OperationLabels))
	ports := finfun.SplitAt(use.function(edges.Wire, len(g.WireLabels)), offsets)
	return ports, ports.Err()
}

// isSorted reports whether the edges are well formed, and in order of operation and port.
func (g Multigraph) isSorted(edges Edges) bool {
	if array.CheckRange(edges.Wire, len(g.WireLabels)) != nil || array.CheckRange(edges.Operation, len(g.OperationLabels)) != nil {
		return false
	}
	return bulk.All(len(edges.Wire), func(low, high int) bool {
		for edge := low; edge < high; edge++ {
			var wantedPort int32
			switch {
			case edge == 0 || edges.Operation[edge] > edges.Operation[edge-1]:
			case edges.Operation[edge] == edges.Operation[edge-1]:
				wantedPort = edges.Port[edge-1] + 1
			default:
				return false
			}
			if edges.Port[edge] != wantedPort {
				return false
			}
		}
		return true
	})
}

// sort puts edges in order of operation and port. In a well-formed graph an
// edge's place is its operation's offset plus its port, so nothing is compared.
func (g Multigraph) sort(edges Edges, side string) (finfun.Segmented, error) {
	arities, err := g.arities(edges, side)
	if err != nil {
		return finfun.Segmented{}, err
	}
	offsets, err := array.PrefixSum(arities)
	if err != nil {
		return finfun.Segmented{}, err
	}
	wires := bulk.Filled(len(edges.Wire), -1)
	for edge, operation := range edges.Operation {
		port := edges.Port[edge]
		if port < 0 || port >= arities[operation] {
			return finfun.Segmented{}, fmt.Errorf("operation %d has %d %s edges, so none can be at port %d", operation, arities[operation], side, port)
		}
		place := &wires[offsets[operation]+port]
		if *place >= 0 {
			return finfun.Segmented{}, fmt.Errorf("operation %d has two edges at %s port %d", operation, side, port)
		}
		*place = edges.Wire[edge]
	}
	ports := finfun.SplitAt(finfun.Adopt(wires, len(g.WireLabels)), offsets)
	return ports, ports.Err()
}

// arities counts each operation's edges, and checks that they join nodes of g.
func (g Multigraph) arities(edges Edges, side string) ([]int32, error) {
	arities := make([]int32, len(g.OperationLabels))
	for edge, operation := range edges.Operation {
		wire := edges.Wire[edge]
		if wire < 0 || int(wire) >= len(g.WireLabels) {
			return nil, missingWire(fmt.Sprint(side, " edge ", edge), wire, len(g.WireLabels))
		}
		if operation < 0 || int(operation) >= len(arities) {
			return nil, fmt.Errorf("%s edge %d names operation %d, but there are %d operations", side, edge, operation, len(arities))
		}
		arities[operation]++
	}
	return arities, nil
}
