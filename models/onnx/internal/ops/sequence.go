package ops

// A sequence is held as one tensor, whose first axis counts its elements. So those must all
// have one type, as they do in the lists that PyTorch unbinds, appends to and stacks.

import (
	"slices"

	"github.com/rdcc/rdcc/models/onnx/internal/proto"
	"github.com/rdcc/rdcc/rdc"
)

func init() {
	define("SequenceEmpty", func(n *Node) value {
		n.ignore("dtype") // the first element decides
		return n.Builder.Full(rdc.I64.Of(0), 0)
	})
	define("SequenceConstruct", func(n *Node) value {
		var parts []value
		for _, x := range n.all() {
			parts = append(parts, rdc.Unsqueeze(x, 0))
		}
		return n.joinSequences(parts...)
	})
	define("SequenceLength", func(n *Node) value { return n.constInts([]int{n.in(0).Dim(0)}) })
	define("SequenceAt", func(n *Node) value {
		return rdc.Gather(n.in(0), wrapped(scalar(n.in(1)), n.in(0).Dim(0)), 0)
	})
	define("SequenceInsert", sequenceInsert)
	define("SplitToSequence", splitToSequence)
	define("ConcatFromSequence", concatFromSequence)
}

func (n *Node) joinSequences(sequences ...value) value {
	filled := slices.DeleteFunc(slices.Clone(sequences), func(s value) bool { return s.Dim(0) == 0 })
	if len(filled) == 0 {
		return sequences[len(sequences)-1]
	}
	first := elementType(filled[0])
	for _, s := range filled {
		n.require(elementType(s).Equal(first), "a sequence's elements must have one type, not %v and %v", first, elementType(s))
	}
	return rdc.Concat(0, filled...)
}

func elementType(sequence value) rdc.Type { return sequence.DType().Of(sequence.Shape()[1:]...) }

func sequenceInsert(n *Node) value {
	sequence, element := n.in(0), rdc.Unsqueeze(n.in(1), 0)
	if !n.has(2) {
		return n.joinSequences(sequence, element)
	}
	length, position := sequence.Dim(0), n.staticInt(2)
	n.require(position >= -length && position <= length, "a sequence of %d has no position %d", length, position)
	if position < 0 {
		position += length
	}
	return n.joinSequences(rdc.Slice(sequence, 0, 0, position), element, rdc.Slice(sequence, 0, position, length))
}

func splitToSequence(n *Node) value {
	x := n.in(0)
	axis := n.axis(n.int("axis", 0), x.Rank())
	lengths, isRepeated := []int{1}, true
	if n.has(1) {
		lengths, isRepeated = n.staticInts(1), n.in(1).Rank() == 0
	}
	// The specification ignores keepdims when a length is given. But PyTorch writes
	// unbind with a length of 1, and counts on ONNX Runtime to drop the axis.
	if !n.flag("keepdims", 1) && isRepeated && lengths[0] == 1 {
		return rdc.MoveAxis(x, axis, 0)
	}
	n.require(len(lengths) > 0 && lengths[0] > 0, "the lengths of the parts must be positive")
	length := lengths[0]
	parts := x.Dim(axis) / length
	if isRepeated {
		lengths = slices.Repeat(lengths, parts)
	}
	isEven := parts*length == x.Dim(axis) && slices.Equal(lengths, slices.Repeat([]int{length}, parts))
	n.require(isEven, "a sequence's elements must have one type, so it must cut %d into equal parts", x.Dim(axis))
	return rdc.MoveAxis(rdc.Reshape(x, slices.Replace(x.Shape(), axis, axis+1, parts, length)...), axis, 0)
}

func concatFromSequence(n *Node) value {
	sequence := n.in(0)
	n.require(sequence.Dim(0) > 0, "the sequence is empty")
	if n.flag("new_axis", 0) {
		return rdc.MoveAxis(sequence, 0, n.axis(n.int("axis", 0), sequence.Rank()))
	}
	shape := sequence.Shape()[1:]
	axis := n.axis(n.int("axis", 0), len(shape))
	shape[axis] *= sequence.Dim(0)
	return rdc.Reshape(rdc.MoveAxis(sequence, 0, axis), shape...)
}

// stackInsteadOfAppending returns a Loop's body that leaves alone each carried sequence which it
// only appended to, and has that element as a further output to stack. It also returns the
// numbers of those carries. No shape then changes from round to round, so the loop is not unrolled.
func stackInsteadOfAppending(body *proto.Graph, carries int) (*proto.Graph, []int) {
	uses := countUses(body)
	changed := *body
	changed.Nodes, changed.Outputs = slices.Clone(body.Nodes), slices.Clone(body.Outputs)
	var appended []int
	for k := range carries {
		before, after := body.Inputs[2+k].Name, body.Outputs[1+k].Name
		i := slices.IndexFunc(changed.Nodes, func(n proto.Node) bool {
			return n.OpType == "SequenceInsert" && len(n.Inputs) == 2 && n.Inputs[0] == before && slices.Contains(n.Outputs, after)
		})
		if i < 0 || uses[before] > 1 || uses[after] > 1 {
			continue
		}
		changed.Outputs[1+k].Name = before
		changed.Outputs = append(changed.Outputs, proto.ValueInfo{Name: changed.Nodes[i].Inputs[1]})
		changed.Nodes = slices.Delete(changed.Nodes, i, i+1)
		appended = append(appended, k)
	}
	return &changed, appended
}

// countUses counts how often each name is an input of a node or an output of a graph, at any depth.
func countUses(g *proto.Graph) map[string]int {
	uses := map[string]int{}
	graphs := []*proto.Graph{g}
	for _, n := range g.AllNodes() {
		for _, name := range n.Inputs {
			uses[name]++
		}
		graphs = append(graphs, n.Graphs()...)
	}
	for _, graph := range graphs {
		for _, output := range graph.Outputs {
			uses[output.Name]++
		}
	}
	return uses
}
