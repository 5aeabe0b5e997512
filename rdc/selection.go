package rdc

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/graph/array"
)

// A selection says what a derivative is of, and by what. A diagram can have
// millions of inputs, so nothing here makes a [Port] for each.
type selection struct {
	outputs []int32 // positions, in increasing order
	inputs  []int32 // positions, in the order in which the cotangents are wanted
	isLoss  bool    // the one output has the cotangent 1, and takes none from outside
	// forTransposing says that the reverse part will not run, but is transposed into a forward derivative.
	forTransposing bool
}

// selectInputs checks the numbers of some inputs. No numbers means every float input.
func (d *Diagram) selectInputs(wrt []int) ([]int32, error) {
	types := d.graph.SourceType()
	if len(wrt) == 0 {
		return d.floatPositions(types), nil
	}
	positions := make([]int32, len(wrt))
	seen := make([]bool, len(types))
	for k, i := range wrt {
		switch {
		case i < 0 || i >= len(types):
			return nil, fmt.Errorf("cannot differentiate by input %d: the diagram has %d", i, len(types))
		case !d.types[types[i]].DType.IsFloat():
			input := d.Inputs()[i]
			return nil, fmt.Errorf("cannot differentiate by %s: %v is not a float type", input.Name, input.Type)
		case seen[i]:
			return nil, fmt.Errorf("cannot differentiate by %s twice at once", d.Inputs()[i].Name)
		}
		seen[i] = true
		positions[k] = int32(i)
	}
	return positions, nil
}

// selectAll selects every float output, and the inputs numbered wrt.
func (d *Diagram) selectAll(wrt []int) (selection, error) {
	if d.missing() {
		return selection{}, errNoDiagram
	}
	inputs, err := d.selectInputs(wrt)
	return selection{outputs: d.floatPositions(d.graph.TargetType()), inputs: inputs}, err
}

func (d *Diagram) floatPositions(types []graph.Label) []int32 {
	positions := make([]int32, 0, len(types))
	for i, label := range types {
		if d.types[label].DType.IsFloat() {
			positions = append(positions, int32(i))
		}
	}
	return positions
}

// floatPorts lists the positions of the ports that have a float type.
func floatPorts(ports []Port) []int {
	var floats []int
	for i, p := range ports {
		if p.Type.DType.IsFloat() {
			floats = append(floats, i)
		}
	}
	return floats
}

// positionsFrom returns first, first+1, …, end-1.
func positionsFrom(first, end int) []int32 {
	positions := make([]int32, end-first)
	for i := range positions {
		positions[i] = int32(first + i)
	}
	return positions
}

// portNames is the names of one side of a diagram. An empty one stands for the
// side's word and the position, as in input3.
type portNames struct {
	given []string
	word  string
}

func (d *Diagram) inputSide() portNames  { return portNames{d.inputNames, "input"} }
func (d *Diagram) outputSide() portNames { return portNames{d.outputNames, "output"} }

// appendName appends the name at a position.
func (n portNames) appendName(text []byte, position int) []byte {
	if n.given[position] != "" {
		return append(text, n.given[position]...)
	}
	text = append(text, n.word...)
	return strconv.AppendInt(text, int64(position), 10)
}

// derive returns the first names, and then the name at each of the positions after a prefix.
func (n portNames) derive(first []string, prefix string, positions []int32) []string {
	names := make([]string, len(first)+len(positions))
	array.Each(len(first), func(low, high int) { copy(names[low:high], first[low:high]) })
	derived := names[len(first):]
	array.Each(len(positions), func(low, high int) {
		// The names of a range are cut from one string, so that it allocates once or twice.
		const usualLength = 12
		var all strings.Builder
		all.Grow((high - low) * (len(prefix) + usualLength))
		name := []byte(prefix)
		for k := low; k < high; k++ {
			name = n.appendName(name[:len(prefix)], int(positions[k]))
			start := all.Len()
			all.Write(name)
			derived[k] = all.String()[start:]
		}
	})
	return names
}
