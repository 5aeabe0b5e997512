package vector

// Shuffle gathers the lanes of one vector from several.
type Shuffle struct {
	indices Value   // the same for every source
	masks   []Value // the lanes that each source but the first supplies
}

// NewShuffle records the constants of a shuffle, given where each lane of its result comes from.
func (p *Program) NewShuffle(sources int, from func(lane int) (source, sourceLane int)) Shuffle {
	var indices []byte
	var origins []uint64
	unit := p.Target.PermuteUnit
	for lane := range p.Lanes() {
		source, sourceLane := from(lane)
		origins = append(origins, uint64(source))
		for offset := sourceLane * p.Size; offset < (sourceLane+1)*p.Size; offset += unit {
			indices = append(append(indices, byte(offset/unit)), make([]byte, unit-1)...)
		}
	}
	s := Shuffle{indices: p.record(Instruction{Op: Sequence, Data: string(indices)}, Int)}
	origin := p.record(Instruction{Op: Sequence, Data: p.encode(origins...)}, Int)
	for source := 1; source < sources; source++ {
		s.masks = append(s.masks, origin.Equal(source))
	}
	return s
}

// Apply returns the shuffled vector.
func (s Shuffle) Apply(sources []Value) Value {
	result := s.indices.binary(Permute, Int, sources[0])
	for i, mask := range s.masks {
		result = mask.Select(s.indices.binary(Permute, Int, sources[1+i]), result)
	}
	return result
}

// LoadAhead reads the bits of an operand, so many vectors past the current column.
func (p *Program) LoadAhead(operand, vectors int) Value {
	return p.record(Instruction{Op: Load, N: operand, Size: p.Size, Ahead: vectors}, Int)
}

// StoreAhead writes them.
func (p *Program) StoreAhead(operand, vectors int, x Value) {
	p.record(Instruction{Op: Store, N: operand, Size: p.Size, Ahead: vectors}, Int, x)
}
