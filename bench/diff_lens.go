package bench

import (
	"cmp"

	"github.com/rdcc/rdcc/graph"
	"github.com/rdcc/rdcc/optics"
)

var reverseDerivative = optics.Optic{Forward: sameWire, Reverse: sameWire, Lens: gateLens}

func sameWire(label graph.Label) ([]graph.Label, error) { return []graph.Label{label}, nil }

// opposites reverses the linear gates, which leave no residual.
var opposites = map[graph.Label]graph.Label{addGate: copyGate, copyGate: addGate, negGate: negGate}

func gateLens(gate graph.Label, source, target []graph.Label) (optics.Lens, error) {
	if gate == mulGate {
		return productRule()
	}
	forward, forwardErr := graph.Singleton(gate, source, target)
	reverse, reverseErr := graph.Singleton(opposites[gate], target, source)
	return optics.Lens{Forward: forward, Reverse: reverse}, cmp.Or(forwardErr, reverseErr)
}

// productRule is six gates. The forward part copies both factors, multiplies the
// first copies and keeps the second. The reverse part copies the change, and
// multiplies one copy by each factor.
func productRule() (optics.Lens, error) {
	var f, r circuit
	factors := f.inputs(2)
	x, y := f.gate(copyGate, factors[0]), f.gate(copyGate, factors[1])
	forward, forwardErr := f.Build(factors, []int32{f.gate(mulGate, x[0], y[0])[0], x[1], y[1]})

	given := r.inputs(3)
	change := r.gate(copyGate, given[2])
	reverse, reverseErr := r.Build(given, []int32{r.gate(mulGate, given[1], change[0])[0], r.gate(mulGate, given[0], change[1])[0]})
	return optics.Lens{Forward: forward, Reverse: reverse}, cmp.Or(forwardErr, reverseErr)
}
