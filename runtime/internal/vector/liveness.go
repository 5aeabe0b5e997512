package vector

import "slices"

// liveness says where each value is used, by the positions of instructions.
type liveness struct {
	needed []bool  // the instruction has an effect, or its result is used
	uses   [][]int // in order
	// pressure is, for the start of a region, the most vector registers that the values
	// made within it fill at once. It leaves out constants and rare code.
	pressure map[int]int
}

func (p *Program) liveness() liveness {
	l := liveness{needed: make([]bool, len(p.code)), uses: make([][]int, len(p.code)), pressure: map[int]int{}}
	for i := len(p.code) - 1; i >= 0; i-- {
		in := &p.code[i]
		if l.needed[i] || !in.Op.hasResult() {
			l.needed[i] = true
			for _, arg := range in.Args[:in.Arity] {
				l.needed[arg] = true
			}
		}
	}
	p.findUses(&l)
	p.findPressure(&l)
	return l
}

// findUses counts the end of a region as a use of each value that the region takes
// from outside, because a loop will need that value again.
func (p *Program) findUses(l *liveness) {
	type region struct {
		start int
		outer []int
	}
	var open []region
	for i, in := range p.code {
		used := in.Args[:in.Arity]
		switch {
		case !l.needed[i]:
			continue
		case in.Op.Opens():
			open = append(open, region{start: i})
		case in.Op.Closes():
			used = open[len(open)-1].outer
			open = open[:len(open)-1]
		}
		for _, value := range used {
			if slices.Contains(l.uses[value][max(len(l.uses[value])-1, 0):], i) {
				continue
			}
			l.uses[value] = append(l.uses[value], i)
			if last := len(open) - 1; last >= 0 && value < open[last].start {
				open[last].outer = append(open[last].outer, value)
			}
		}
	}
}

func (p *Program) findPressure(l *liveness) {
	type region struct{ start, liveBefore int }
	var open []region
	live, rare := 0, 0
	dying := make([]int, len(p.code))
	for i, in := range p.code {
		live -= dying[i]
		if len(l.uses[i]) > 0 && in.Op != Constant && !p.inMaskRegister(i) {
			live++
			dying[slices.Max(l.uses[i])]++
		}
		switch {
		case in.Op == BeginIf:
			rare++
		case in.Op == EndIf:
			rare--
		case in.Op.Opens():
			open = append(open, region{i, live})
		case in.Op.Closes():
			open = open[:len(open)-1]
		case rare == 0:
			for _, r := range open {
				l.pressure[r.start] = max(l.pressure[r.start], live-r.liveBefore)
			}
		}
	}
}

func (p *Program) inMaskRegister(value int) bool {
	return p.code[value].IsMask && p.Target.Masks != nil
}
