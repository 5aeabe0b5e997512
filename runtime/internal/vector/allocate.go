package vector

import "slices"

// Register allocation is one pass over the code, by Belady's rule: when no register
// is free, the value whose next use is furthest away gives its own up. That value is
// spilled to a slot of the frame, unless it is there already or is a constant.
//
// Control flow is structured, so one rule suffices for it: at the end of a region,
// every value is put back where it was at the start. A loop first spills enough of
// the values around it to make room for its own, and rare code spills only if it runs.

// none stands for no value, no register or no slot.
const none = -1

// Code is a program with its registers assigned.
type Code struct {
	Instructions []Instruction
	Size         int // bytes in a lane
	Slots        int // vectors in the frame
}

// registerFile is the vector registers or the mask registers.
type registerFile struct {
	usable []int
	holder [32]int // the value in each register
}

// snapshot is where values were at the start of a region.
type snapshot struct {
	files   [2]registerFile
	spilled int // the length of allocator.spilled
}

type allocator struct {
	*Program
	liveness
	Code
	now       int
	files     [2]registerFile
	register  []int // of each value
	slot      []int // of each value
	freeSlots []int
	spilled   []int // the values that have been spilled, in order
	regions   []snapshot
}

// Allocate assigns registers, and drops the instructions whose results are not used.
func (p *Program) Allocate() Code {
	a := &allocator{Program: p, liveness: p.liveness(), Code: Code{Size: p.Size}}
	a.Instructions = make([]Instruction, 0, len(p.code)+len(p.code)/4)
	a.register = slices.Repeat([]int{none}, len(p.code))
	a.slot = slices.Clone(a.register)
	for i, usable := range [][]int{p.Target.Vectors, p.Target.Masks} {
		a.files[i].usable = usable
		for r := range a.files[i].holder {
			a.files[i].holder[r] = none
		}
	}
	for i, in := range p.code {
		a.now = i
		switch {
		case !a.needed[i], in.Op == Constant: // a constant is loaded when it is used
		case in.Op.Opens():
			a.enter(in)
		case in.Op.Closes():
			a.leave(in)
		case in.Op == declare:
			a.declare(in)
		case in.Op == read:
			a.read(in.Args[0])
		case in.Op == assign:
			a.assign(in.Args[0], in.Args[1])
		default:
			a.compute(in)
		}
	}
	return a.Code
}

func (a *allocator) emit(in Instruction) { a.Instructions = append(a.Instructions, in) }

func (a *allocator) compute(in Instruction) {
	values := in.Args
	args := values[:in.Arity]
	for k, value := range args {
		in.Args[k] = a.fetch(value, args)
	}
	// A gather may not overwrite its indices.
	if in.Op == Lookup {
		in.Result = a.take(a.now, args)
	}
	a.release(args...)
	if in.Op.hasResult() && in.Op != Lookup {
		in.Result = a.takeOver(args, in.Args)
	}
	a.emit(in)
}

// takeOver gives the result the register of an argument that has died, if there is
// one, which saves a move where an instruction overwrites an argument.
func (a *allocator) takeOver(args []int, registers [3]int) int {
	file := a.fileOf(a.now)
	for k, arg := range slices.Backward(args) {
		if a.fileOf(arg) == file && file.holder[registers[k]] == none {
			a.hold(a.now, registers[k])
			return registers[k]
		}
	}
	return a.take(a.now, args)
}

// declare gives a variable its home for life: a register, while they are plentiful.
func (a *allocator) declare(in Instruction) {
	file, variables := a.fileOf(a.now), 0
	for _, value := range file.holder {
		if value != none && a.code[value].Op == declare {
			variables++
		}
	}
	if in.N == inFrame || variables >= len(file.usable)/2 {
		a.slot[a.now] = a.newSlot()
	} else {
		a.take(a.now, nil)
	}
}

func (a *allocator) read(variable int) {
	from := a.register[variable]
	if from == none {
		a.emit(Instruction{Op: Reload, Result: a.take(a.now, nil), N: a.slot[variable]})
		a.release(variable)
		return
	}
	a.release(variable)
	a.move(a.takeOver([]int{variable}, [3]int{from}), from)
}

func (a *allocator) assign(variable, value int) {
	from := a.fetch(value, nil)
	if to := a.register[variable]; to != none {
		a.move(to, from)
	} else {
		a.emit(Instruction{Op: Spill, Args: [3]int{from}, N: a.slot[variable]})
	}
	a.release(variable, value)
}

func (a *allocator) move(to, from int) {
	if to != from {
		a.emit(Instruction{Op: Move, Result: to, Args: [3]int{from}})
	}
}

func (a *allocator) enter(in Instruction) {
	vectors := &a.files[0]
	for _, value := range vectors.holder {
		if value != none && a.code[value].Op == Constant {
			a.evict(value)
		}
	}
	const forConstants = 2
	for in.Op != BeginIf && vectors.free() < a.pressure[a.now]+forConstants {
		victim := a.victim(vectors, nil)
		if victim == none {
			break
		}
		a.evict(victim)
	}
	a.regions = append(a.regions, snapshot{a.files, len(a.spilled)})
	a.emit(in)
}

func (a *allocator) leave(in Instruction) {
	start := a.regions[len(a.regions)-1]
	a.regions = a.regions[:len(a.regions)-1]
	for i := range a.files {
		file, wanted := &a.files[i], start.files[i].holder
		for r, value := range file.holder {
			if value != none && value != wanted[r] {
				a.drop(value)
			}
		}
		for r, value := range wanted {
			if value != none && file.holder[r] != value {
				a.hold(value, r)
				a.reload(value)
			}
		}
	}
	// The region may not have run, so what it spilled may not be in the frame.
	for _, value := range a.spilled[start.spilled:] {
		a.freeSlot(value)
	}
	a.spilled = a.spilled[:start.spilled]
	a.emit(in)
	for value, uses := range a.uses[:a.now] {
		if len(uses) > 0 && uses[0] == a.now {
			a.release(value)
		}
	}
}

func (a *allocator) fileOf(value int) *registerFile {
	if a.inMaskRegister(value) {
		return &a.files[1]
	}
	return &a.files[0]
}

func (f *registerFile) free() int {
	count := 0
	for _, r := range f.usable {
		if f.holder[r] == none {
			count++
		}
	}
	return count
}

// fetch returns the register of a value, and loads it if it has none.
func (a *allocator) fetch(value int, keep []int) int {
	if a.register[value] == none {
		a.take(value, keep)
		a.reload(value)
	}
	return a.register[value]
}

func (a *allocator) reload(value int) {
	in := a.code[value]
	if in.Op != Constant {
		in = Instruction{Op: Reload, IsMask: in.IsMask, N: a.slot[value]}
	}
	in.Result = a.register[value]
	a.emit(in)
}

// take finds a register for a value, without evicting those to keep.
func (a *allocator) take(value int, keep []int) int {
	file := a.fileOf(value)
	isFree := func(r int) bool { return file.holder[r] == none }
	if !slices.ContainsFunc(file.usable, isFree) {
		a.evict(a.victim(file, keep))
	}
	r := file.usable[slices.IndexFunc(file.usable, isFree)]
	a.hold(value, r)
	return r
}

func (a *allocator) hold(value, register int) {
	a.fileOf(value).holder[register] = value
	a.register[value] = register
}

// victim is the value in a register whose next use is furthest away. Variables stay.
func (a *allocator) victim(file *registerFile, keep []int) int {
	victim := none
	for _, value := range file.holder {
		if value == none || a.code[value].Op == declare || slices.Contains(keep, value) {
			continue
		}
		if victim == none || a.uses[value][0] > a.uses[victim][0] {
			victim = value
		}
	}
	return victim
}

func (a *allocator) evict(value int) {
	if a.code[value].Op != Constant && a.slot[value] == none {
		a.slot[value] = a.newSlot()
		a.spilled = append(a.spilled, value)
		a.emit(Instruction{Op: Spill, IsMask: a.code[value].IsMask, Args: [3]int{a.register[value]}, N: a.slot[value]})
	}
	a.drop(value)
}

func (a *allocator) drop(value int) {
	if r := a.register[value]; r != none {
		a.fileOf(value).holder[r] = none
		a.register[value] = none
	}
}

// release passes the present use of some values, and frees those that have no other.
func (a *allocator) release(values ...int) {
	for _, value := range values {
		if uses := a.uses[value]; len(uses) > 0 && uses[0] == a.now {
			a.uses[value] = uses[1:]
		}
		if len(a.uses[value]) == 0 {
			a.drop(value)
			a.freeSlot(value)
		}
	}
}

func (a *allocator) newSlot() int {
	if last := len(a.freeSlots) - 1; last >= 0 {
		slot := a.freeSlots[last]
		a.freeSlots = a.freeSlots[:last]
		return slot
	}
	a.Slots++
	return a.Slots - 1
}

func (a *allocator) freeSlot(value int) {
	if a.slot[value] != none {
		a.freeSlots = append(a.freeSlots, a.slot[value])
		a.slot[value] = none
	}
}
