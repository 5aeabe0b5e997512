package chain

import (
	"math"
	"slices"
)

// The code starts with its constants. As operands they are places below zero.
var (
	constants = []int{-1 << 31, 1<<31 - 1, 1 << 23}

	signBit, otherBits, smallestNormal = Operand{Place: -1}, Operand{Place: -2}, Operand{Place: -3}
)

const entry = 16

// A formula computes a result from registers. Neither to nor spare, which it
// may use as it likes, is one of x.
type formula struct {
	constants []Operand // follow the arguments in x
	write     func(a *assembler, to, spare int, x []int)
}

func binaryFormula(op opcode, immediate ...byte) formula {
	return formula{write: func(a *assembler, to, _ int, x []int) { a.vector(op, to, x[0], x[1], immediate...) }}
}

// extremum takes both orders, so that a NaN on either side survives.
func extremum(op opcode) formula {
	return formula{write: func(a *assembler, to, spare int, x []int) {
		a.vector(op, spare, x[0], x[1])
		a.vector(op, to, x[1], x[0])
		a.vector(vorps, to, spare, to)
	}}
}

var formulas = map[string]formula{
	"add": binaryFormula(vaddps), "sub": binaryFormula(vsubps), "mul": binaryFormula(vmulps), "div": binaryFormula(vdivps),
	"equal": binaryFormula(vcmpps, equal), "less": binaryFormula(vcmpps, less), "less_equal": binaryFormula(vcmpps, lessEqual),
	"max": extremum(vmaxps), "min": extremum(vminps),
	"neg":    {[]Operand{signBit}, binaryFormula(vxorps).write},
	"abs":    {[]Operand{otherBits}, binaryFormula(vandps).write},
	"copy":   {nil, func(a *assembler, to, _ int, x []int) { a.vector(vmovupsLoad, to, 0, x[0]) }},
	"sqrt":   {nil, func(a *assembler, to, _ int, x []int) { a.vector(vsqrtps, to, 0, x[0]) }},
	"select": {nil, func(a *assembler, to, _ int, x []int) { a.vector(vblendvps, to, x[2], x[1], byte(x[0]<<4)) }},
	"flush": {[]Operand{otherBits, smallestNormal}, func(a *assembler, to, spare int, x []int) {
		a.vector(vandps, spare, x[0], x[1])
		a.vector(vcmpps, spare, spare, x[2], less)
		a.vector(vandnps, to, spare, x[0])
	}},
}

// Has reports whether a kernel can be a link.
func Has(op string) bool { return formulas[op].write != nil }

const vectors = 16

// generator writes the loop over one block.
type generator struct {
	assembler
	links     []Link
	streams   []Operand   // in the order of rowPointers
	held      map[int]int // the register of each place that has one
	free      []int
	leastFree int
	failed    bool
}

// generate writes the loop once to learn how many registers it leaves over, and
// again with scalars in those.
func generate(links []Link) []byte {
	trial := &generator{links: links}
	if trial.routine(0); trial.failed {
		return nil
	}
	g := &generator{links: links, streams: trial.streams}
	g.routine(trial.leastFree)
	return g.assembler
}

func operandsOf(l Link) []Operand { return slices.Concat(l.Args, formulas[l.Op].constants) }

func (g *generator) routine(hoisted int) {
	g.held, g.leastFree = map[int]int{}, vectors
	for r := range vectors {
		g.free = append(g.free, r)
	}
	for _, bits := range constants {
		g.word(bits)
	}
	g.bytes(make([]byte, entry-len(g.assembler))...)
	for i, o := range g.streams {
		g.pointer(rowPointers[i], o.Place)
	}
	for _, l := range g.links {
		for _, o := range operandsOf(l) {
			if _, has := g.held[o.Place]; !has && o.Row == 0 && o.Col == 0 && len(g.held) < hoisted {
				g.held[o.Place] = g.load(o)
			}
		}
	}
	row := len(g.assembler)
	g.clearColumn()
	vector := len(g.assembler)
	for i := 0; i < len(g.links) && !g.failed; i++ {
		g.link(g.links[i], g.links[i+1:])
	}
	g.add(column, 4*Lanes)
	g.compareColumn()
	g.jumpUnlessEqual(vector)
	for i, o := range g.streams {
		g.add(rowPointers[i], o.Row)
	}
	g.add(rows, -1)
	g.jumpUnlessEqual(row)
	g.leave()
}

func (g *generator) link(l Link, later []Link) {
	isReadLater := func(place int) bool {
		return slices.ContainsFunc(later, func(l Link) bool {
			return slices.ContainsFunc(l.Args, func(o Operand) bool { return o.Place == place })
		})
	}
	operands := operandsOf(l)
	x := make([]int, len(operands))
	for i, o := range operands {
		if _, has := g.held[o.Place]; !has {
			g.held[o.Place] = g.load(o)
			defer g.releaseScalar(o)
		}
		x[i] = g.held[o.Place]
	}
	to, spare := g.take(), g.take()
	formulas[l.Op].write(&g.assembler, to, spare, x)
	g.free = append(g.free, spare)
	for _, o := range operands {
		if (o.Row != 0 || o.Col != 0) && (!isReadLater(o.Place) || o.Place == l.Result.Place) {
			g.release(o.Place)
		}
	}
	if g.held[l.Result.Place] = to; l.Stored {
		g.memory(vmovupsStore, to, g.rowPointer(l.Result), true)
	}
	if !isReadLater(l.Result.Place) {
		g.release(l.Result.Place)
	}
}

// releaseScalar frees the register of a scalar that was not hoisted.
func (g *generator) releaseScalar(o Operand) {
	if o.Row == 0 && o.Col == 0 {
		g.release(o.Place)
	}
}

func (g *generator) release(place int) {
	if r, has := g.held[place]; has {
		g.free = append(g.free, r)
		delete(g.held, place)
	}
}

func (g *generator) take() int {
	last := len(g.free) - 1
	if g.failed = g.failed || last < 0; g.failed {
		return 0
	}
	r := g.free[last]
	g.free, g.leastFree = g.free[:last], min(g.leastFree, last)
	return r
}

func (g *generator) load(o Operand) int {
	r := g.take()
	switch {
	case o.Place < 0:
		g.constant(r, 4*(-1-o.Place))
	case o.Col != 0:
		g.memory(vmovupsLoad, r, g.rowPointer(o), true)
	case o.Row != 0:
		g.memory(vbroadcastss, r, g.rowPointer(o), false)
	default:
		g.pointer(scratch, o.Place)
		g.memory(vbroadcastss, r, scratch, false)
	}
	return r
}

func (g *generator) rowPointer(o Operand) int {
	if !slices.Contains(g.streams, o) {
		if g.failed = g.failed || len(g.streams) == len(rowPointers) || o.Row < math.MinInt32 || o.Row > math.MaxInt32; g.failed {
			return 0
		}
		g.streams = append(g.streams, o)
	}
	return rowPointers[slices.Index(g.streams, o)]
}
