package graph

import (
	"github.com/rdcc/rdcc/graph/finfun"
	"github.com/rdcc/rdcc/graph/internal/bulk"
)

// A copyInserter makes a monogamous diagram out of values and their uses. A value
// is a wire of the old diagram. A use is an input port of a kept operation or, after
// all of those, a position of the target.
//
// Use u becomes wire u of the result. After those wires comes one for each value
// that passes through a copy, which joins the value's writer to that copy.
type copyInserter struct {
	// Of the old diagram.
	wireLabels, operationLabels []Label
	inputs, outputs             ports

	// The uses of value v are byValue[starts[v]:starts[v+1]], in order.
	byValue, starts []int32
	portUses        int32 // how many uses are ports

	result *assembly
}

// An insertionSize counts part of the result.
type insertionSize struct {
	extent
	copies, uses int64
}

func (s insertionSize) plus(other insertionSize) insertionSize {
	return insertionSize{s.extent.plus(other.extent), s.copies + other.copies, s.uses + other.uses}
}

// insertCopies returns the kept operations of d, joined by new copies. The function
// uses sends each use to its value.
func insertCopies(d *Diagram, kept []int32, uses finfun.Function, copyLabel func(n int) Label) (*Diagram, error) {
	c := &copyInserter{
		wireLabels: d.WireLabels(), operationLabels: d.OperationLabels(),
		inputs: portsOf(d.inputs), outputs: portsOf(d.outputs),
		portUses: int32(uses.Source() - len(d.Target())),
	}
	if err := c.group(uses); err != nil {
		return nil, err
	}

	// The copies of the source come first, and then each operation with its own.
	oldSource := d.Source()
	sourceSplit, keptSplit := bulk.SplitOf(len(oldSource)), bulk.SplitOf(len(kept))
	sourceStarts := chunkStarts(sourceSplit, insertionSize{}, insertionSize.plus, func(low, high int) insertionSize {
		return c.measureCopies(oldSource[low:high], true)
	})
	keptStarts := chunkStarts(keptSplit, sourceStarts[sourceSplit.Chunks], insertionSize.plus, func(low, high int) insertionSize {
		return c.measureOperations(kept[low:high])
	})
	total := keptStarts[keptSplit.Chunks]
	var err error
	c.result, err = newAssembly(int64(uses.Source())+total.copies, total.extent)
	if err != nil {
		return nil, err
	}

	c.labelUses(uses.Table())
	source := bulk.Unset(len(oldSource))
	sourceSplit.Run(func(chunk, low, high int) {
		at := sourceStarts[chunk]
		c.writeValues(source[low:high], oldSource[low:high], true, &at)
	})
	keptSplit.Run(func(chunk, low, high int) {
		at := keptStarts[chunk]
		for _, operation := range kept[low:high] {
			c.writeOperation(operation, &at)
		}
	})
	c.labelCopies(copyLabel)
	target := finfun.Injection(int(c.portUses), len(d.Target()), 0)
	return c.result.diagram(source, target.Table())
}

// group sorts the uses by value, and finds where each value's run starts.
func (c *copyInserter) group(uses finfun.Function) error {
	order := uses.Sort()
	sorted := order.Then(uses)
	if err := sorted.Err(); err != nil {
		return err
	}
	c.byValue = order.Table()
	c.starts = bulk.RunStarts(sorted.Table(), uses.Target())
	return nil
}

func (c *copyInserter) usesOf(value int32) []int32 {
	return c.byValue[c.starts[value]:c.starts[value+1]]
}

// needsCopy reports whether a value with these uses passes through a copy or a discard.
func (c *copyInserter) needsCopy(uses []int32, isInput bool) bool {
	if len(uses) != 1 {
		return true
	}
	isReturned := uses[0] >= c.portUses
	return isInput && isReturned
}

func (c *copyInserter) measureCopies(values []int32, areInputs bool) (size insertionSize) {
	for _, value := range values {
		uses := c.usesOf(value)
		if c.needsCopy(uses, areInputs) {
			size.extent = size.extent.plus(extent{1, 1, int64(len(uses))})
			size.copies++
		}
	}
	return size
}

func (c *copyInserter) measureOperations(operations []int32) (size insertionSize) {
	for _, operation := range operations {
		arity, results := int64(len(c.inputs.at(operation))), c.outputs.at(operation)
		size = size.plus(c.measureCopies(results, false))
		size.extent = size.extent.plus(extent{1, arity, int64(len(results))})
		size.uses += arity
	}
	return size
}

func (c *copyInserter) labelUses(valueOf []int32) {
	bulk.Each(len(valueOf), func(low, high int) {
		for use := low; use < high; use++ {
			c.result.wires[use] = c.wireLabels[valueOf[use]]
		}
	})
}

// reserve adds an operation to the result, and returns its ports to be filled.
func (c *copyInserter) reserve(label Label, arity, coarity int, at *insertionSize) (inputs, outputs []int32) {
	start := at.extent
	at.extent = start.plus(extent{1, int64(arity), int64(coarity)})
	r := c.result
	r.operations[start.operations] = label
	r.inputs.offsets[at.operations] = int32(at.inputs)
	r.outputs.offsets[at.operations] = int32(at.outputs)
	return r.inputs.wires[start.inputs:at.inputs], r.outputs.wires[start.outputs:at.outputs]
}

func (c *copyInserter) writeOperation(operation int32, at *insertionSize) {
	results := c.outputs.at(operation)
	inputs, outputs := c.reserve(c.operationLabels[operation], len(c.inputs.at(operation)), len(results), at)
	for port := range inputs {
		inputs[port] = int32(at.uses)
		at.uses++
	}
	c.writeValues(outputs, results, false, at)
}

// writeValues stores the wire that each value's writer writes, and adds its copy if it has one.
func (c *copyInserter) writeValues(wires, values []int32, areInputs bool, at *insertionSize) {
	for i, value := range values {
		uses := c.usesOf(value)
		if !c.needsCopy(uses, areInputs) {
			wires[i] = uses[0]
			continue
		}
		wire := int32(len(c.byValue)) + int32(at.copies)
		at.copies++
		c.result.wires[wire] = c.wireLabels[value]
		wires[i] = wire
		inputs, outputs := c.reserve(unlabelledCopy, 1, len(uses), at)
		inputs[0] = wire
		copy(outputs, uses)
	}
}

// unlabelledCopy stands for a copy's label until labelCopies has asked for it.
const unlabelledCopy = -1

// labelCopies asks for a label once for each size of copy, and gives it to all of that size.
func (c *copyInserter) labelCopies(copyLabel func(n int) Label) {
	labels := c.result.operations
	copies := bulk.Filter(len(labels), func(operation int) bool { return labels[operation] == unlabelledCopy })
	sizes := bulk.Unset(len(copies))
	bulk.Each(len(copies), func(low, high int) {
		for i := low; i < high; i++ {
			sizes[i] = int32(len(c.result.outputs.at(copies[i])))
		}
	})
	distinct := finfun.Distinct(finfun.Adopt(sizes, labelCount))
	var labelOfClass []Label
	for _, first := range distinct.Section().Table() {
		labelOfClass = append(labelOfClass, copyLabel(int(sizes[first])))
	}
	classOf := distinct.Table()
	bulk.Each(len(copies), func(low, high int) {
		for i := low; i < high; i++ {
			labels[copies[i]] = labelOfClass[classOf[i]]
		}
	})
}
