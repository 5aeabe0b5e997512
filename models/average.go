package models

import (
	"fmt"

	"github.com/rdcc/rdcc/rdc"
)

// A shared layer moves its running averages once for each use, in order. One use
// cannot read what another assigned, since each is built as a diagram of its own.
// So the first use assigns the state, each later one assigns its sample to a name
// of its own, and [Scope.finish] blends those in.

// laterSample is what a use after the first adds to a running average.
type laterSample struct {
	state, name string
	momentum    float64
}

// moveAverage moves a state, whose value before this step is old, towards a sample.
func (s *Scope) moveAverage(name string, old, sample rdc.Value, momentum float64) {
	state := s.qualify(name)
	if !s.averaged[state] {
		s.averaged[state] = true
		s.Assign(name, blend(old, sample, momentum))
		return
	}
	later := laterSample{state, fmt.Sprintf("%s, sample %d", state, len(s.laterSamples)), momentum}
	s.laterSamples = append(s.laterSamples, later)
	s.builder.Assign(later.name, sample)
}

func blend(old, sample rdc.Value, momentum float64) rdc.Value {
	return rdc.FlushSubnormal(rdc.Add(rdc.Mul(old, 1-momentum), rdc.Mul(sample, momentum)))
}

// blendSamples replaces the samples among an opened diagram's outputs by their effect on the states.
func blendSamples(d *rdc.Diagram, samples []laterSample) (*rdc.Diagram, error) {
	if len(samples) == 0 {
		return d, nil
	}
	b := rdc.NewBuilder()
	outputs := b.Inline(d, b.Inputs(d.Inputs()...)...)
	ports, positions := d.Outputs(), map[string]int{}
	for i, p := range ports {
		positions[p.Name] = i
	}
	blended := make([]bool, len(ports))
	for _, later := range samples {
		state, sample := positions[later.state], positions[later.name]
		outputs[state] = blend(outputs[state], outputs[sample], later.momentum)
		blended[sample] = true
	}
	var kept []rdc.Value
	var names []string
	for i, p := range ports {
		if !blended[i] {
			kept, names = append(kept, outputs[i]), append(names, p.Name)
		}
	}
	d, err := b.Build(kept...)
	return d.WithOutputNames(names...), err
}
