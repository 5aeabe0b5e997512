package models

// snapshot is a copy of some variables, for undoing a step that fails.
type snapshot []struct{ live, saved []byte }

// earlyStates covers what a step may change before it meets a bad label: the
// layers' states, and the optimiser's scalars, such as its count. Weights and
// their moments are too large to copy, and wait for the gradient anyway.
func (t *Trainer) earlyStates() snapshot {
	var s snapshot
	keep := func(v *Variable) {
		s = append(s, struct{ live, saved []byte }{v.Value.Raw, make([]byte, len(v.Value.Raw))})
	}
	for _, v := range t.model.variables.list {
		if v.isState {
			keep(v)
		}
	}
	for _, v := range t.variables.list {
		if v.Type.Rank() == 0 {
			keep(v)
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
