package term

import "github.com/rdcc/rdcc/graph"

// FromDiagram returns a (Σ+Frob)-term for any diagram: its [graph.Decomposition],
// with four spiders, one identity and a generator for each operation, in order.
// The term's size, and the time taken, are linear in the size of d.
func FromDiagram(d *graph.Diagram) (*Term, error) {
	parts, err := d.Decompose()
	if err != nil {
		return nil, err
	}
	var b Builder
	spider := func(s *graph.Diagram) Node { return b.Spider(s.Source(), s.Target(), s.WireLabels()) }
	middle := b.Identity(parts.Bus.WireLabels())
	for operation := range parts.Operations.Operations() {
		middle = b.Tensor(middle, b.generatorOf(parts.Operations, operation))
	}
	return b.Build(b.Compose(spider(parts.Source), spider(parts.Read), middle, spider(parts.Write), spider(parts.Target)))
}

func (b *Builder) generatorOf(d *graph.Diagram, operation int) Node {
	return b.Generator(d.OperationLabels()[operation], typeOf(d, d.Inputs(operation)), typeOf(d, d.Outputs(operation)))
}

func typeOf(d *graph.Diagram, wires []int32) []graph.Label {
	all := d.WireLabels()
	labels := make([]graph.Label, len(wires))
	for i, wire := range wires {
		labels[i] = all[wire]
	}
	return labels
}
