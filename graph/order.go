package graph

import (
	"fmt"
	"slices"
	"strings"
)

// A CycleError reports operations that depend on their own results.
type CycleError struct {
	// Operations goes once round the cycle from its lowest-numbered operation.
	// Each writes a wire that the next reads, and the last feeds the first.
	Operations []int32
}

func (e *CycleError) Error() string {
	const shown = 12
	var path strings.Builder
	for _, operation := range e.Operations[:min(shown, len(e.Operations))] {
		fmt.Fprintf(&path, "%d → ", operation)
	}
	hidden := len(e.Operations) - shown
	if hidden > 0 {
		fmt.Fprintf(&path, "(%d more) → ", hidden)
	}
	if len(e.Operations) > 0 {
		fmt.Fprint(&path, e.Operations[0])
	}
	return "the diagram has a cycle through operations " + path.String()
}

// CheckAcyclic returns a *[CycleError] if an operation depends on its own result.
func (d *Diagram) CheckAcyclic() error {
	_, err := d.Layers()
	return err
}

// Order lists the operations so that each comes after all that write a wire it
// reads. It takes them by number, and moves one forward only when an earlier one
// needs it, so a diagram already in order keeps its order. It takes linear time.
// The error is a *[CycleError].
func (d *Diagram) Order() ([]int32, error) {
	if d == nil {
		return nil, errNilDiagram
	}
	s := newDepthFirst(d)
	for operation := range int32(d.Operations()) {
		if s.progress[operation] == unseen {
			if err := s.visit(operation); err != nil {
				return nil, err
			}
		}
	}
	return s.order, nil
}

// A depthFirst is a search from operations to those they depend on.
type depthFirst struct {
	inputs ports
	// The writers of a wire form a linked list of output edges, counted from
	// one. An edge is unlinked once its operation is ordered, so a wire with
	// many writers and many readers still costs linear time.
	firstEdge []int32
	edges     []writer
	progress  []int32 // unseen, ordered, or one more than the next input port to follow
	stack     []int32
	order     []int32
}

type writer struct{ operation, nextEdge int32 }

const unseen, ordered = 0, -1

func newDepthFirst(d *Diagram) *depthFirst {
	outputs := portsOf(d.outputs)
	s := &depthFirst{
		inputs:    portsOf(d.inputs),
		firstEdge: make([]int32, d.Wires()),
		edges:     make([]writer, len(outputs.wires)+1),
		progress:  make([]int32, d.Operations()),
		order:     make([]int32, 0, d.Operations()),
	}
	edge := int32(0)
	for operation := int32(d.Operations()) - 1; operation >= 0; operation-- {
		for _, wire := range outputs.at(operation) {
			edge++
			s.edges[edge] = writer{operation, s.firstEdge[wire]}
			s.firstEdge[wire] = edge
		}
	}
	return s
}

// visit orders root and everything it depends on.
func (s *depthFirst) visit(root int32) error {
	s.push(root)
	for len(s.stack) > 0 {
		top := s.stack[len(s.stack)-1]
		needed, waiting := s.nextNeeded(top)
		switch {
		case !waiting:
			s.stack = s.stack[:len(s.stack)-1]
			s.progress[top] = ordered
			s.order = append(s.order, top)
		case s.progress[needed] == unseen:
			s.push(needed)
		default: // it is on the stack, and so waits for top
			return cycleOf(s.stack[slices.Index(s.stack, needed):])
		}
	}
	return nil
}

func (s *depthFirst) push(operation int32) {
	s.progress[operation] = 1
	s.stack = append(s.stack, operation)
}

// nextNeeded finds a writer of one of the operation's inputs that is not yet ordered.
func (s *depthFirst) nextNeeded(operation int32) (needed int32, waiting bool) {
	for _, wire := range s.inputs.at(operation)[s.progress[operation]-1:] {
		for s.firstEdge[wire] != 0 {
			edge := s.edges[s.firstEdge[wire]]
			if s.progress[edge.operation] != ordered {
				return edge.operation, true
			}
			s.firstEdge[wire] = edge.nextEdge
		}
		s.progress[operation]++
	}
	return 0, false
}

// cycleOf turns a stretch of the stack, which runs against the wires, into an error.
func cycleOf(stack []int32) *CycleError {
	slices.Reverse(stack)
	lowest := slices.Index(stack, slices.Min(stack))
	return &CycleError{slices.Concat(stack[lowest:], stack[:lowest])}
}
