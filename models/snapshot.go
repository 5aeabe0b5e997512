package models

import "github.com/rdcc/rdcc/rdc"

// snapshot is a copy of some variables, for undoing a step that fails.
type snapshot []struct{ live, saved []byte }

// earlyStates covers what a step may change before it meets a bad label: the
// layers' states, and the optimiser's scalars, such as its count. Weights and
// their moments are too large to copy, and wait for the gradient anyway.
func (t *Step) earlyStates(assigned []rdc.Port) snapshot {
	var s snapshot
	for _, p := range assigned {
		v := t.state.find(p.Name)
		isOfLayer := t.store.variables.find(p.Name).Value != nil
		if v.isState && (isOfLayer || v.Type.Rank() == 0) {
			s = append(s, struct{ live, saved []byte }{v.Value.Raw, make([]byte, len(v.Value.Raw))})
		}
	}
	return s
}

func (s snapshot) save() {
	for _, v := range s {
		copy(v.saved, v.live)
	}
}

func (s snapshot) restore() {
	for _, v := range s {
		copy(v.live, v.saved)
	}
}
