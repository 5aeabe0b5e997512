package rdc

import "errors"

// Optic returns what [VJP] adapts: the image of d under the optic functor. Each
// cotangent lies beside its value on the boundary and flows against it, so the
// result can be drawn but not run.
func Optic(d *Diagram, wrt ...int) (*Diagram, error) {
	s, err := d.selectAll(wrt)
	if err != nil {
		return nil, err
	}
	prepared, err := d.readyToDifferentiate()
	if err != nil {
		return nil, err
	}
	optic, err := applyOptic(prepared, s)
	if err != nil {
		return nil, err
	}
	optic.inputNames = interleave(d.Inputs(), s.inputs, "grad.")
	optic.outputNames = interleave(d.Outputs(), s.outputs, "cotangent.")
	return optic.Diagram, nil
}

var errUnadapted = errors.New("an optic has wires that run backwards: use VJP or Gradient")

// interleave follows the name of each chosen port with that of its cotangent.
func interleave(ports []Port, chosen []int32, prefix string) []string {
	isChosen := make([]bool, len(ports))
	for _, i := range chosen {
		isChosen[i] = true
	}
	names := make([]string, 0, len(ports)+len(chosen))
	for i, p := range ports {
		names = append(names, p.Name)
		if isChosen[i] {
			names = append(names, prefix+p.Name)
		}
	}
	return names
}

// IsReverse reports whether an operation of [Diagram.Graph] belongs to the
// reverse part of a result of [Optic] or [VJP].
func (d *Diagram) IsReverse(operation int) bool {
	if d.missing() {
		return false
	}
	operations := d.graph.Operations()
	return operations-d.reverseOps <= operation && operation < operations
}
