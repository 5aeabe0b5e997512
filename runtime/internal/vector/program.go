package vector

import "encoding/binary"

// MaxUnroll is the most vectors that a loop takes at once.
const MaxUnroll = 4

// Program is code that visits a block of rows and columns of some operands.
type Program struct {
	Target *Target
	Size   int // bytes in a lane

	code   []Instruction
	known  map[Instruction]int // the pure instructions in scope, so that none is repeated
	shared map[sharedKey][]Value
	unroll int    // the vectors that a value stands for at present
	byRows bool   // they are in different rows, rather than side by side
	tail   *Value // the mask of the row's last lanes, while recording the tail
	rare   bool   // recording code that seldom runs
}

// NewProgram starts a program on lanes of 4 or 8 bytes.
func NewProgram(target *Target, size int) *Program {
	return &Program{Target: target, Size: size, known: map[Instruction]int{}, shared: map[sharedKey][]Value{}, unroll: 1}
}

// Lanes is the number of lanes in a vector.
func (p *Program) Lanes() int { return p.Target.Bytes / p.Size }

// Len is the number of instructions so far.
func (p *Program) Len() int { return len(p.code) }

// record adds an instruction for each vector that its arguments stand for. Unrolled
// code is thus interleaved, and the CPU overlaps its chains of dependent instructions.
func (p *Program) record(in Instruction, kind Kind, args ...Value) Value {
	in.IsMask = kind == Mask
	in.Arity = uint8(len(args))
	result := Value{&definition{p: p, kind: kind}}
	for i := range MaxUnroll {
		previous := in
		for k, arg := range args {
			in.Args[k] = arg.ids[i]
		}
		switch {
		case i == 0:
		case p.byRows && in.Op.Accesses():
			in.Below++
		case in.Op == Load, in.Op == Store, in.Op == declare:
			in.Ahead++
		}
		if i > 0 && (i >= p.unroll || in == previous) {
			result.ids[i] = result.ids[i-1]
		} else {
			result.ids[i] = p.add(in)
		}
	}
	return result
}

func (p *Program) add(in Instruction) int {
	if in.Op.isPure() {
		if id, ok := p.known[in]; ok {
			return id
		}
		p.known[in] = len(p.code)
	}
	p.code = append(p.code, in)
	return len(p.code) - 1
}

// region records body between two instructions. Its values end with it.
func (p *Program) region(begin, end Op, n int, body func()) {
	start := p.add(Instruction{Op: begin, N: n})
	body()
	for _, in := range p.code[start:] {
		delete(p.known, in)
	}
	p.add(Instruction{Op: end, N: n})
}

// EachRow runs body on each row.
func (p *Program) EachRow(body func()) { p.region(BeginRows, EndRows, 0, body) }

// EachRows runs body on so many rows at once, while there are that many. Only routines have it.
func (p *Program) EachRows(rows int, body func()) {
	p.unroll, p.byRows = rows, true
	p.region(BeginRows, EndRows, rows, body)
	p.unroll, p.byRows = 1, false
}

// EachVector runs body on so many vectors of a row at once, while the row has them.
// A loop that takes several rows can take only one vector of each.
func (p *Program) EachVector(vectors int, body func()) {
	p.unroll *= vectors
	p.region(BeginColumns, EndColumns, vectors, body)
	p.unroll /= vectors
	clear(p.shared)
}

// ForAllRows records body just once, for all the rows that a loop takes together.
func (p *Program) ForAllRows(body func()) {
	unroll := p.unroll
	if p.byRows {
		p.unroll = 1
	}
	body()
	p.unroll = unroll
}

// TailMask is true in the lanes that are left after a row's whole vectors.
func (p *Program) TailMask() Value {
	numbers := make([]uint64, p.Lanes())
	for i := range numbers {
		numbers[i] = uint64(i)
	}
	lane := p.record(Instruction{Op: Sequence, Data: p.encode(numbers...)}, Int)
	columns := p.record(Instruction{Op: RowLength}, Int)
	return lane.Less(columns.And(p.Lanes() - 1))
}

// Tail runs body on those lanes, if there are any. It loads zeros into the others.
func (p *Program) Tail(mask Value, body func()) {
	p.tail = &mask
	p.region(BeginTail, EndTail, 0, body)
	p.tail = nil
	clear(p.shared)
}

// Unmasked records body with loads and stores of whole vectors, even in the tail.
func (p *Program) Unmasked(body func()) {
	tail := p.tail
	p.tail = nil
	body()
	p.tail = tail
}

// Load reads an operand at the current column.
func (p *Program) Load(operand int, t Type) Value {
	return p.access(Load, operand, t).widen(t)
}

// Store writes an operand at the current column.
func (p *Program) Store(operand int, t Type, x Value) { p.access(Store, operand, t, x.narrow(t)) }

// LoadAt reads an operand at some distance from the current column. It is not for a tail.
func (p *Program) LoadAt(operand int, t Type, distance Entry) Value {
	return p.record(Instruction{Op: Load, N: operand, Size: t.Size(), Displaced: true, Entry: distance}, Int).widen(t)
}

// StoreAt writes an operand at some distance from the current column. It is not for a tail.
func (p *Program) StoreAt(operand int, t Type, distance Entry, x Value) {
	p.record(Instruction{Op: Store, N: operand, Size: t.Size(), Displaced: true, Entry: distance}, Int, x.narrow(t))
}

// Broadcast repeats the first element in an operand's current row.
func (p *Program) Broadcast(operand int, t Type) Value {
	return p.access(Broadcast, operand, t).widen(t)
}

// StoreFirst writes the first lane of x to that element.
func (p *Program) StoreFirst(operand int, t Type, x Value) {
	p.access(StoreFirst, operand, t, x.narrow(t))
}

func (p *Program) access(op Op, operand int, t Type, args ...Value) Value {
	in := Instruction{Op: op, N: operand, Size: t.Size()}
	if p.tail != nil && (op == Load || op == Store) {
		in.Tail = true
		args = append(args, *p.tail)
	}
	return p.record(in, Int, args...)
}

func (x Value) widen(t Type) Value {
	if t.Size() == x.p.Size {
		return x.as(t.Kind())
	}
	return x.unary([...]Op{Float: WidenFloat, Int: WidenInt, Mask: BytesToMask}[t.Kind()], t.Kind())
}

func (x Value) narrow(t Type) Value {
	if t.Size() == x.p.Size {
		return x
	}
	return x.unary([...]Op{Float: NarrowFloat, Int: NarrowInt, Mask: MaskToBytes}[t.Kind()], Int)
}

// As returns what storing x as a type and loading it again would give.
func (x Value) As(t Type) Value {
	if t == Bool {
		return x
	}
	return x.narrow(t).widen(t)
}

func (p *Program) encode(elements ...uint64) string {
	var data []byte
	for _, bits := range elements {
		end := len(data) + p.Size
		data = binary.LittleEndian.AppendUint64(data, bits)[:end]
	}
	return string(data)
}

// Variable carries floats or integers out of a region, or round a loop.
type Variable struct{ home Value }

// NewVariable returns a variable that holds x.
func NewVariable(x Value) Variable {
	in := Instruction{Op: declare}
	if x.p.rare {
		in.N = inFrame
	}
	v := Variable{x.p.record(in, x.kind)}
	v.Set(x)
	return v
}

// inFrame marks a variable that does not deserve a register.
const inFrame = 1

// Get returns the variable's present value.
func (v Variable) Get() Value { return v.home.unary(read, v.home.kind) }

// Set changes the variable.
func (v Variable) Set(x Value) { v.home.binary(assign, v.home.kind, x) }

// IfAny runs body, on all lanes, if the mask is true in any. That should be rare.
func (x Value) IfAny(body func()) {
	p := x.p
	x.test()
	wasRare := p.rare
	p.rare = true
	p.region(BeginIf, EndIf, 0, body)
	p.rare = wasRare
}

// WhileAny repeats body, on all lanes, until it returns a mask that is false in all.
func (p *Program) WhileAny(body func() Value) {
	p.region(BeginWhile, EndWhile, 0, func() { body().test() })
}

func (x Value) test() {
	parts := x.parts()
	union := parts[0]
	for _, part := range parts[1:] {
		union = union.Or(part)
	}
	union.unary(Test, Mask)
}

// ByRows separates the vectors that x stands for, if they are in different rows.
func (x Value) ByRows() []Value {
	if x.p.byRows {
		return x.parts()
	}
	return []Value{x}
}

// ByColumns separates them if they are side by side.
func (x Value) ByColumns() []Value {
	if x.p.byRows {
		return []Value{x}
	}
	return x.parts()
}

func (x Value) parts() []Value {
	parts := make([]Value, x.p.unroll)
	for i := range parts {
		parts[i] = x.as(x.kind)
		for k := range MaxUnroll {
			parts[i].ids[k] = x.ids[i]
		}
	}
	return parts
}

type sharedKey struct {
	name string
	x    instructions
}

// Shared returns f(x), and records it only once for each name. Straight-line code
// is shared anyway; this is for code that branches.
func (x Value) Shared(name string, f func(Value) []Value) []Value {
	key := sharedKey{name, x.ids}
	if x.p.shared[key] == nil {
		x.p.shared[key] = f(x)
	}
	return x.p.shared[key]
}
